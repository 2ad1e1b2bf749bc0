import type { Listener } from '../../core/events.js';
import type { Output, Printer } from '../terminal/printer.js';
import type { View } from '../view.js';
import { FRAME_MS, frame } from './frame.js';
import { Standing } from './run-progress.js';

/**
 * The live bar. It is there from the start of the first file to the end of the last,
 * so a run that ends in an error before or after those leaves nothing to clean up.
 */
export function progress(printer: Printer, view: View, terminal: Output): Listener {
  const standing = new Standing();
  let timer: NodeJS.Timeout | undefined;

  // Each frame asks for the size, which is how it follows a resize.
  function draw(): void {
    const size = { columns: terminal.columns || 80, rows: terminal.rows || 24 };
    printer.live(frame(standing, performance.now(), size, view));
  }

  function start(): void {
    timer = setInterval(draw, FRAME_MS).unref();
    process.on('exit', stop);
  }

  function stop(): void {
    clearInterval(timer);
    timer = undefined;
    process.off('exit', stop);
    printer.live([]);
  }

  return (event) => {
    standing.add(event, performance.now());
    if (event.type === 'file-started' && !timer) start();
    else if (timer && (standing.done >= standing.planned || event.type === 'run-finished')) stop();
  };
}
