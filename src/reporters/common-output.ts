import type { Listener, RunEvent } from '../core/events.js';
import { formatDuration } from '../core/text.js';
import { headline } from './failure/headline.js';
import { headingLine } from './heading.js';
import { notices } from './notices.js';
import { type RerunCommand, recapLines } from './recap/recap.js';
import { outcomeLabel, testsLine } from './recap/verdict.js';
import type { Printer } from './terminal/printer.js';
import { splitLines } from './terminal/safe-text.js';
import { badge, testTitle, type View } from './view.js';

function requeuedLine({ file, attempt }: Extract<RunEvent, { type: 'file-requeued' }>, view: View): string {
  const [test] = attempt.failures;
  const cause = attempt.reason ?? (test && `${testTitle(test.name)}: ${headline(test.error)}`);
  const rerun: [string, string] = attempt.parts
    ? ['RERUN WHOLE', ' in parts']
    : ['RERUN ALONE', ' in a shared process'];
  const [word, where] = attempt.next === 'retry' ? ['RETRY', ''] : rerun;
  const what = `${outcomeLabel(attempt.outcome)}${where}${cause ? ` · ${headline({ message: cause })}` : ''}`;
  return `${badge(view, { word, color: 'yellow' })} ${view.fileName(file)}  ${view.palette.dim(what)}`;
}

function slowLine({ file, elapsedMs, running }: Extract<RunEvent, { type: 'file-slow' }>, view: View): string {
  const what = `still running after ${formatDuration(elapsedMs)}${running ? ` · ${testTitle(running)}` : ''}`;
  return `${badge(view, { word: 'SLOW', color: 'yellow' })} ${view.fileName(file)}  ${view.palette.dim(what)}`;
}

/** Prints what all reporters have in common: the heading, notices, retries, slow files and the recap. */
export function commonOutput(printer: Printer, view: View, rerunCommand: RerunCommand): Listener {
  const { palette } = view;
  const notify = notices(printer, view);
  return (event) => {
    if (event.type === 'run-started') printer.block([headingLine(event, view)]);
    notify(event);
    if (event.type === 'text') {
      printer.block([event.text.replace(/^\n+/, '').trimEnd()]);
    } else if (event.type === 'output') {
      printer.lines(splitLines(event.text.slice(0, -1)));
    } else if (event.type === 'file-slow') {
      printer.lines([slowLine(event, view)]);
    } else if (event.type === 'file-requeued') {
      if (event.attempt.next !== 'repeat') printer.lines([requeuedLine(event, view)]);
    } else if (event.type === 'run-finished') {
      const { summary } = event;
      const line = testsLine(summary.counts);
      // A script that parses the last line gets it without colors, even under FORCE_COLOR.
      const last = view.isTerminal ? palette[summary.exitCode === 0 ? 'green' : 'red'](palette.bold(line)) : line;
      printer.block([...recapLines(summary, view, rerunCommand), last]);
    }
  };
}
