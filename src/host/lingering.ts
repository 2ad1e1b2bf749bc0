import type { Note } from '../core/results.js';
import { describeLeak, findOpenHandles } from './leaks.js';
import { now, setInterval } from './natives.js';

export interface LingerOptions {
  /** Polled for an id of the finished tests, which stays the same until more come. `undefined` while tests run. */
  idleState(): string | undefined;
  note(note: Note): void;
  end(): void;
}

/** Ends a process that outlives its tests, unless what holds it can still add a test or fail one. */
export function watchLingering(timeoutMs: number, { idleState, note, end }: LingerOptions): void {
  let state: string | undefined;
  let since = now();
  const tick = (): void => {
    const previous = state;
    state = idleState();
    if (state === undefined || state !== previous) since = now();
    if (state === undefined || Number(now() - since) / 1e6 < timeoutMs) return;
    const handles = findOpenHandles();
    const pending = handles.find((handle) => handle.pending);
    if (pending) {
      note({
        kind: 'warning',
        message: `The tests were done, but ${pending.description} could still add one or fail one.`,
      });
      since = now();
    } else if (handles.length > 0 || state === previous) {
      note({ kind: 'leak', message: describeLeak(handles) });
      end();
    }
  };
  setInterval(tick, Math.max(10, Math.min(200, timeoutMs / 4))).unref();
}
