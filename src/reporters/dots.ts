import type { Listener } from '../core/events.js';
import { isFailure } from '../core/results.js';
import type { Printer } from './terminal/printer.js';
import { kindOf, LOOKS, type View } from './view.js';

const DOTS_IN_A_ROW = 60;
/** A CI log shows a line only once it has ended, so a row of slow files ends early. */
const LONGEST_ROW_MS = 10_000;

/** A character for each file, in rows that end with the count so far. */
export function dots(printer: Printer, { palette }: View): Listener {
  let [planned, done, inRow, rowStartedAt] = [0, 0, 0, 0];

  function endRow(): void {
    if (inRow === 0) return;
    const gap = ' '.repeat(Math.max(0, Math.min(DOTS_IN_A_ROW, planned) - inRow));
    inRow = 0;
    printer.append(`${gap} ${palette.dim(`${String(done).padStart(String(planned).length)}/${planned}`)}\n`);
  }

  return (event) => {
    if (event.type === 'run-started') [planned, done] = [event.files.length, 0];
    if (event.type !== 'file-finished') return;
    if (!printer.isLineOpen) [inRow, rowStartedAt] = [0, Date.now()];
    const { dot, color } = LOOKS[kindOf(event.result)];
    printer.append(palette[color](dot));
    done++;
    inRow++;
    const isDue = inRow === DOTS_IN_A_ROW || Date.now() - rowStartedAt > LONGEST_ROW_MS;
    if (isDue || done === planned || isFailure(event.result.outcome)) endRow();
  };
}
