import type { Listener } from '../../core/events.js';
import type { Output, Printer } from '../terminal/printer.js';
import type { View } from '../view.js';
import { FRAME_MS, frame } from './frame.js';
import { RunProgress } from './run-progress.js';

/** Shows the live bar only while files run, so an error before or after them leaves nothing to clean up. */
export function progress(printer: Printer, view: View, terminal: Output): Listener {
  const state = new RunProgress();
  let timer: NodeJS.Timeout | undefined;

  // Each frame asks for the size, which is how it follows a resize.
  function draw(): void {
    const size = { columns: terminal.columns || 80, rows: terminal.rows || 24 };
    printer.live(frame(state, performance.now(), size, view));
  }

  function stop(): void {
    clearInterval(timer);
    timer = undefined;
    process.off('exit', stop);
    printer.live([]);
  }

  return (event) => {
    state.add(event, performance.now());
    if (event.type === 'file-started' && !timer) {
      timer = setInterval(draw, FRAME_MS).unref();
      process.on('exit', stop);
    } else if (timer && (state.done >= state.planned || event.type === 'run-finished')) stop();
  };
}
