import { describeExit } from '../core/command.js';
import type { Listener, RunEvent } from '../core/events.js';
import type { TestFile } from '../core/test-file.js';
import { commandLine, formatDuration, plural } from '../core/text.js';
import { outcomeLabel } from './recap/verdict.js';
import type { Printer } from './terminal/printer.js';
import { oneLine } from './terminal/safe-text.js';
import { joinDetails, type View } from './view.js';

function queueLine(file: TestFile, position: number, view: View): string {
  const facts = joinDetails(
    file.expectedMs === undefined ? plural(file.size, 'byte') : `last took ${formatDuration(file.expectedMs)}`,
    file.serial && 'serial',
    file.isolate && 'isolated',
    ...file.locks.map((lock) => `lock ${lock}`),
  );
  return `queue ${position + 1}: ${view.fileName(file)} (${facts})`;
}

function describe(event: RunEvent, view: View): string[] {
  const on = (pipeline: number, text: string): string[] => [
    pipeline > 0 ? `pipeline ${pipeline}: ${text}` : `no process: ${text}`,
  ];
  switch (event.type) {
    case 'run-started':
      return event.files.map((file, position) => queueLine(file, position, view));
    case 'process-started': {
      const { program, args } = event.command;
      return on(event.pipeline, `process ${event.pid} started: ${commandLine([program, ...args])}`);
    }
    case 'process-ended': {
      const retired = event.retired ? `; retired: ${event.retired}` : '';
      const end = `it ${describeExit(event.exit)} after ${plural(event.files.length, 'file')}`;
      return on(event.pipeline, `process ${event.pid} ended: ${end}${retired}`);
    }
    case 'file-started':
      return on(event.pipeline, `${view.fileName(event.file)} started`);
    case 'file-requeued': {
      const { pipeline, outcome, next } = event.attempt;
      return on(pipeline, `${view.fileName(event.file)} ${outcomeLabel(outcome)}, and is back on the queue (${next})`);
    }
    case 'file-finished': {
      const { pipeline, outcome, durationMs, cached, attempts } = event.result;
      const time = cached ? ' (cached)' : attempts > 0 ? ` in ${formatDuration(durationMs)}` : '';
      return on(cached ? 0 : pipeline, `${view.fileName(event.result)} ${outcomeLabel(outcome)}${time}`);
    }
    default:
      return [];
  }
}

/** Prints `--debug`'s log: the queue's order, then each process and file as it starts and ends. */
export function debug(printer: Printer, view: View): Listener {
  const startedAt = performance.now();
  return (event) => {
    const time = view.palette.dim(`[${((performance.now() - startedAt) / 1000).toFixed(3).padStart(7)}s]`);
    printer.lines(describe(event, view).map((line) => `${time} ${oneLine(line)}`));
  };
}
