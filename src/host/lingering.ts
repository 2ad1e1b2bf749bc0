import type { Note } from '../core/results.js';
import { describeLeak, findOpenHandles } from './leaks.js';

const { setInterval } = globalThis;
const { bigint: now } = process.hrtime;

export interface Lingering {
  /** Called at every tick. It gives the same value for as long as the same finished tests are all there is. */
  idleState(): string | undefined;
  note(note: Note): void;
  end(): void;
}

/** Ends a process that outlives its tests, unless what holds it can still add a test or fail one. */
export function watchLingering(timeoutMs: number, { idleState, note, end }: Lingering): void {
  let state: string | undefined;
  let since = now();
  const tick = (): void => {
    const previous = state;
    state = idleState();
    if (state === undefined || state !== previous) since = now();
    if (state === undefined || Number(now() - since) / 1e6 < timeoutMs) return;
    const holders = findOpenHandles();
    const awaited = holders.find((holder) => holder.pending);
    if (awaited) {
      note({
        kind: 'warning',
        message: `The tests were done, but ${awaited.description} could still add one or fail one.`,
      });
      since = now();
    } else if (holders.length > 0 || state === previous) {
      note({ kind: 'leak', message: describeLeak(holders) });
      end();
    }
  };
  setInterval(tick, Math.max(10, Math.min(200, timeoutMs / 4))).unref();
}
