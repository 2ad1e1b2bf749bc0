// Files share one event loop, so each timer, socket and promise is marked with the file whose code led to it.
import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';
import { activeHandles, activeRequests, type Timer } from '../../../host/leaks.js';
import { setTimeout } from '../../../host/natives.js';
import { guarded, withRealBuiltins } from '../../../host/real-builtins.js';

const ORIGIN = Symbol('paralane.origin');

type Marked = { [ORIGIN]?: string };

const SHORT_TIMER_MS = 200;
const POLL_MS = 10;
const MIN_PRUNE_SIZE = 1000;

/** Every live timer, and some finished ones that have not been pruned yet. */
let timers: Timer[] = [];
let pruneAt = MIN_PRUNE_SIZE;

function prune(): void {
  timers = timers.filter((timer) => !timer._destroyed);
  pruneAt = Math.max(MIN_PRUNE_SIZE, timers.length * 2);
}

export function trackOrigins(): void {
  createHook({
    init(_id, type, _trigger, resource: Marked) {
      resource[ORIGIN] = (executionAsyncResource() as Marked)[ORIGIN];
      if (type === 'Timeout' && timers.push(resource as Timer) > pruneAt) prune();
    },
  }).enable();
}

/** The absolute path of the file behind a resource, by default the one whose callback is running. */
export function originOf(resource: object = executionAsyncResource()): string | undefined {
  return (resource as Marked)[ORIGIN];
}

/** Runs `work` with `file` as the origin of all that it starts. With no `file`, that belongs to the whole process. */
export function withOrigin<Result>(file: string | undefined, work: () => Result): Result {
  return Object.assign(new AsyncResource('paralane'), { [ORIGIN]: file }).runInAsyncScope(work);
}

/** Lets a file's short timers fire before the next file starts, so that they can't disturb it. */
export async function awaitShortTimers(file: string): Promise<void> {
  const isDue = (timer: Timer): boolean =>
    !timer._destroyed &&
    originOf(timer) === file &&
    timer.hasRef() &&
    !timer._repeat &&
    timer._idleTimeout <= SHORT_TIMER_MS;
  for (let waited = 0; waited <= SHORT_TIMER_MS && withRealBuiltins(() => timers.some(isDue)); waited += POLL_MS) {
    await withOrigin(undefined, () => new Promise((resolve) => setTimeout(resolve, POLL_MS)));
  }
}

/** The origins of whatever keeps the event loop alive. */
export const filesWithOpenHandles = guarded((): Set<string | undefined> => {
  prune();
  const handles = activeHandles().flatMap(({ _handle }) => _handle ?? []);
  return new Set([...timers.filter((timer) => timer.hasRef()), ...handles, ...activeRequests()].map(originOf));
});
