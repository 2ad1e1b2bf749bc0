import type { ChildRecord, StartMessage } from '../../../core/protocol/records.js';
import { MAX_TIMER_MS } from '../../../core/timers.js';
import { FOCUS_ERROR } from '../../../host/selection.js';

type Event = Readonly<{ name: string; test?: object; hook?: object }>;

/** Applies `--inspect` and `--forbid-only` to an event of jest-circus. */
export function applyDebugOptions(
  { inspect, forbidOnly }: StartMessage,
  event: Event,
  state: object,
  send: (record: ChildRecord) => void,
): void {
  // jest-circus reads a timeout of 0 as its default.
  if (inspect && event.name === 'run_start') Object.assign(state, { testTimeout: MAX_TIMER_MS });
  if (inspect && /^(test|hook)_start$/.test(event.name))
    Object.assign(event.hook ?? event.test ?? {}, { timeout: MAX_TIMER_MS });
  if (forbidOnly && event.name === 'run_start' && Reflect.get(state, 'hasFocusedTests')) send(FOCUS_ERROR);
}
