import type { ChildRecord } from '../core/protocol/records.js';
import { describeLeak, findOpenHandles } from './leaks.js';
import { now, setInterval } from './natives.js';
import { guarded, withTestBuiltins } from './real-builtins.js';

/** A file with no test yet may be polling for something before it registers them, so it gets this many timeouts. */
const TIMEOUTS_WITHOUT_TESTS = 3;

export interface LingerOptions {
  /** Polled for the file's id and the number of its finished tests. `undefined` while it loads or a test runs. */
  idleState(): { readonly file: string; readonly tests: number } | undefined;
  /** Called at each poll that finds the file's tests done. */
  whileIdle?(): void;
  send(record: ChildRecord): void;
  /** Fails the file. */
  fail(message: string): void;
  /** Makes the process exit. */
  end(): void;
}

/** Ends a process that outlives its tests, unless what holds it can still add a test or fail one. */
export function watchLingering(timeoutMs: number, { idleState, whileIdle, send, fail, end }: LingerOptions): void {
  let idle: { key: string; since: bigint; timeouts: number } | undefined;
  const tick = (): void => {
    const state = idleState();
    const key = `${state?.file} ${state?.tests}`;
    const isNew = idle?.key !== key;
    if (!idle || isNew) idle = { key, since: now(), timeouts: 0 };
    if (state?.tests) whileIdle?.();
    if (!state || Number(now() - idle.since) / 1e6 < timeoutMs) return;
    const handles = findOpenHandles();
    if (handles.length === 0 && isNew) return;
    idle.since = now();
    const pending = handles.find((handle) => handle.pending)?.description;
    if (pending) {
      const message = `The tests were done, but ${pending} could still add one or fail one.`;
      if (state.tests > 0) send({ type: 'note', note: { kind: 'warning', message } });
      return;
    }
    const active = handles.find((handle) => !handle.isInert)?.description;
    if (state.tests > 0 || (handles.length > 0 && !active)) {
      send({ type: 'note', note: { kind: 'leak', message: describeLeak(handles) } });
    } else if (active && ++idle.timeouts >= TIMEOUTS_WITHOUT_TESTS) {
      fail(`The file has no test, and ${active} keeps it from ending. If it needs longer, raise --leak-timeout.`);
    } else return;
    withTestBuiltins(end);
  };
  setInterval(guarded(tick), Math.max(10, Math.min(200, timeoutMs / 4))).unref();
}
