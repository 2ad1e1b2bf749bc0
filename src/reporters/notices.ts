import type { Listener } from '../core/events.js';
import type { Printer } from './terminal/printer.js';
import type { View } from './view.js';

/** Notices wait this long for the heading, as planning may be slow or end without a run. */
const MAX_WAIT_MS = 2000;

/** Prints notices. Those from planning are held back, so that the heading is the first line. */
export function notices(printer: Printer, { palette }: View): Listener {
  let waiting: string[] | undefined = [];
  let timer: NodeJS.Timeout | undefined;

  function release(): void {
    clearTimeout(timer);
    process.off('exit', release);
    const lines = waiting ?? [];
    waiting = undefined;
    printer.block(lines);
  }

  return (event) => {
    if (event.type !== 'notice') return waiting && release();
    const line =
      event.level === 'warning' ? `${palette.yellow(palette.bold('Warning:'))} ${event.message}` : event.message;
    if (!waiting) return printer.lines([line]);
    if (waiting.push(line) > 1) return;
    timer = setTimeout(release, MAX_WAIT_MS).unref();
    process.on('exit', release);
  };
}
