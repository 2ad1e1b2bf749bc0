import type { Listener } from '../../core/events.js';
import { isFailure } from '../../core/results.js';
import type { Printer } from '../terminal/printer.js';
import type { View } from '../view.js';
import { lateFailure } from './failed-tests.js';
import { ownOutput } from './output.js';
import { failureLines, quoted } from './report.js';

/** Prints each failure at once. Whoever runs one file is working on it, and sees its output even if it passes. */
export function failures(printer: Printer, view: View, { showsPassingOutput = true } = {}): Listener {
  let isOneFile = false;
  return (event) => {
    if (event.type === 'run-started') {
      isOneFile = event.files.length === 1;
    } else if (event.type === 'file-finished') {
      const { result } = event;
      if (isFailure(result.outcome)) printer.block(failureLines(result, view));
      else if (isOneFile && showsPassingOutput) printer.block(quoted('Output', ownOutput(result), view));
    } else if (event.type === 'file-revised') {
      const late = lateFailure(event.result, event.previous);
      if (late) printer.block(failureLines(late, view));
    }
  };
}
