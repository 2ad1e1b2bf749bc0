import type { Listener } from '../core/events.js';
import { isFailure } from '../core/results.js';
import type { Printer } from './terminal/printer.js';
import { displayKind, OUTCOME_STYLES, type View } from './view.js';

const DOTS_PER_ROW = 60;
/** A CI log shows a line only once it has ended, so a row of slow files ends early. */
const MAX_ROW_MS = 10_000;

/** Prints a character for each file, in rows that end with the count so far. */
export function dots(printer: Printer, { palette }: View): Listener {
  let [planned, done, inRow, rowStartedAt] = [0, 0, 0, 0];

  function endRow(): void {
    if (inRow === 0) return;
    const gap = ' '.repeat(Math.max(0, Math.min(DOTS_PER_ROW, planned) - inRow));
    inRow = 0;
    printer.append(`${gap} ${palette.dim(`${String(done).padStart(String(planned).length)}/${planned}`)}\n`);
  }

  return (event) => {
    if (event.type === 'run-started') [planned, done] = [event.files.length, 0];
    if (event.type !== 'file-finished') return;
    if (!printer.isLineOpen) [inRow, rowStartedAt] = [0, Date.now()];
    const { dot, color } = OUTCOME_STYLES[displayKind(event.result)];
    printer.append(palette[color](dot));
    done++;
    inRow++;
    const isDue = inRow === DOTS_PER_ROW || Date.now() - rowStartedAt > MAX_ROW_MS;
    if (isDue || done === planned || isFailure(event.result.outcome)) endRow();
  };
}
