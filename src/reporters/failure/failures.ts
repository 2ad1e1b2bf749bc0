import type { Listener } from '../../core/events.js';
import { isFailure } from '../../core/results.js';
import type { Printer } from '../terminal/printer.js';
import type { View } from '../view.js';
import { newResult } from './failed-tests.js';
import { trimmedOutput } from './output.js';
import { failureLines, quotedBlock } from './report.js';

/** Prints each failure at once. In a run of one file, which the user is working on, a pass shows its output too. */
export function failures(printer: Printer, view: View, { showsPassingOutput = true } = {}): Listener {
  let isOneFile = false;
  return (event) => {
    if (event.type === 'run-started') isOneFile = event.files.length === 1;
    // Output that shows as it is written needn't show again.
    if (event.type === 'output') isOneFile = false;
    const result = newResult(event);
    if (!result) return;
    if (isFailure(result.outcome)) printer.block(failureLines(result, view));
    else if (isOneFile && showsPassingOutput) printer.block(quotedBlock('Output', trimmedOutput(result), view));
  };
}
