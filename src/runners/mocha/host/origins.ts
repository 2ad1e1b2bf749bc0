// Files share one event loop, so each timer, socket and promise is marked with the file whose code led to it.
import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';

const ORIGIN = Symbol('paralane.origin');

type Marked = { [ORIGIN]?: string };

interface Timer extends Marked, NodeJS.Timeout {
  readonly _destroyed: boolean;
  readonly _repeat: number | null;
  readonly _idleTimeout: number;
}

const SHORT_TIMER_MS = 200;
const POLL_MS = 10;
const LEAST_PRUNED = 1000;

// Tests may stub the clock.
const { setTimeout } = globalThis;
const { _getActiveHandles: activeHandles, _getActiveRequests: activeRequests } = process as unknown as {
  _getActiveHandles(): { fd?: number; _handle?: Marked }[];
  _getActiveRequests(): Marked[];
};

/** Every live timer, among some that are over. */
let timers: Timer[] = [];
let pruneAt = LEAST_PRUNED;

function prune(): void {
  timers = timers.filter((timer) => !timer._destroyed);
  pruneAt = Math.max(LEAST_PRUNED, timers.length * 2);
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

/** With no `file`, what `work` starts belongs to the whole process. */
export function onBehalfOf<Result>(file: string | undefined, work: () => Result): Result {
  return Object.assign(new AsyncResource('paralane'), { [ORIGIN]: file }).runInAsyncScope(work);
}

/** Lets a file's short timers fire before the next file starts, so that they can't disturb it. */
export async function awaitShortTimers(file: string): Promise<void> {
  const isDue = (timer: Timer): boolean =>
    !timer._destroyed &&
    timer[ORIGIN] === file &&
    timer.hasRef() &&
    !timer._repeat &&
    timer._idleTimeout <= SHORT_TIMER_MS;
  for (let waited = 0; waited <= SHORT_TIMER_MS && timers.some(isDue); waited += POLL_MS) {
    await onBehalfOf(undefined, () => new Promise((resolve) => setTimeout(resolve, POLL_MS)));
  }
}

/** The files behind whatever holds the event loop open. */
export function filesAtWork(): Set<string | undefined> {
  prune();
  const handles = activeHandles().flatMap(({ fd, _handle }) => (fd !== 1 && fd !== 2 && _handle) || []);
  return new Set(
    [...timers.filter((timer) => timer.hasRef()), ...handles, ...activeRequests()].map((one) => one[ORIGIN]),
  );
}
