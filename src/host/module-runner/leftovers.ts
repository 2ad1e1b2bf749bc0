import { activeHandles, findOpenHandles, type OpenHandle } from '../leaks.js';

const { setTimeout, setImmediate, clearTimeout } = globalThis;
const activeResources = process.getActiveResourcesInfo.bind(process);

/** Sockets and child processes that a last hook has closed take a moment to go. */
const CLOSING_MS = 100;
const POLL_MS = 5;
const MIN_PRUNE_LENGTH = 1000;

interface Timer extends NodeJS.Timeout {
  readonly _destroyed: boolean;
  readonly _repeat: number | null;
  readonly _idleTimeout: number;
}

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

function countResources(): { timers: number; handles: number } {
  const types = activeResources().filter((type) => type !== 'Immediate');
  const timers = types.filter((type) => type === 'Timeout').length;
  return { timers, handles: types.length - timers };
}

/**
 * Schedulers such as React's use a message channel as a timer, and never close it. Its port is unreferenced and stays
 * open, since a kept dependency may post to it again. The ports of workers and broadcast channels have no `onmessage`.
 */
function releasePorts(): OpenHandle[] {
  const ports = (activeHandles() as { onmessage?: unknown; unref(): void }[]).filter(
    (handle) => handle.constructor.name === 'MessagePort' && handle.onmessage,
  );
  for (const port of ports) port.unref();
  return ports.map(() => ({ description: 'a MessagePort', pending: false }));
}

/**
 * The timers and handles that a test file leaves when its runner tears it down. The runner does not wait for them.
 * Timers are recorded as they are set, since finding them afterwards takes a walk through the whole heap.
 */
export class Leftovers {
  /** How many timers have been set through the watched global objects. */
  timersSet = 0;
  #before = countResources();
  readonly #watched = new WeakSet<object>();
  #timers: Timer[] = [];
  #releasedPorts: OpenHandle[] = [];
  #pruneAt = MIN_PRUNE_LENGTH;

  /** Takes the handles and timers that are open now as the process's own. */
  beginFile(): void {
    this.#before = countResources();
  }

  /** Records each timer that is set through this global object from now on. */
  watchTimers(global: object): void {
    if (this.#watched.has(global)) return;
    this.#watched.add(global);
    for (const name of ['setTimeout', 'setInterval']) {
      const original = Reflect.get(global, name) as unknown;
      if (typeof original !== 'function') continue;
      const apply = (set: () => unknown, self: unknown, args: unknown[]) =>
        this.#record(Reflect.apply(set, self, args));
      Reflect.set(global, name, new Proxy(original, { apply }));
    }
  }

  /** Waits briefly for handles that are closing, and up to `graceMs` for all handles and timers. */
  async settle(graceMs: number): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.#releasedPorts = graceMs === 0 && this.hasHandles ? releasePorts() : [];
    for (let waited = 0; waited < CLOSING_MS && this.hasHandles; waited += POLL_MS) await sleep(POLL_MS);
    for (let waited = 0; waited < graceMs && (this.hasHandles || this.hasTimers); waited += CLOSING_MS) {
      await sleep(CLOSING_MS);
    }
  }

  get hasHandles(): boolean {
    return countResources().handles > this.#before.handles;
  }

  get hasTimers(): boolean {
    return this.#liveTimers().length > 0;
  }

  /** Whether a timer that was not recorded holds the process. Valid only after `cancelTimers`. */
  get hasUnseenTimers(): boolean {
    return countResources().timers > this.#before.timers;
  }

  /** The timers that would hold the process for longer than `limitMs`, and the ports that `settle` has released. */
  lastingTimers(limitMs: number): OpenHandle[] {
    const timers = this.#liveTimers()
      .filter((timer) => timer._repeat || timer._idleTimeout > limitMs)
      .map(({ _repeat, _idleTimeout }) => ({
        description: `${_repeat ? 'an interval' : 'a timer'} of ${_idleTimeout} ms`,
        pending: !_repeat,
      }));
    return [...timers, ...this.#releasedPorts];
  }

  /** The handles and unrecorded timers that hold the process and won't end by themselves. */
  lastingOthers(): OpenHandle[] {
    return findOpenHandles().filter((handle) => !handle.pending || handle.description.includes('child process'));
  }

  cancelTimers(): void {
    for (const timer of this.#timers.splice(0)) clearTimeout(timer);
  }

  #liveTimers(): Timer[] {
    return this.#timers.filter((timer) => !timer._destroyed && timer.hasRef());
  }

  #record(result: unknown): unknown {
    this.timersSet++;
    // A DOM's timer is a number, and ends with its window.
    if ((result as Timer | undefined)?._destroyed !== false) return result;
    if (this.#timers.push(result as Timer) >= this.#pruneAt) {
      this.#timers = this.#timers.filter((timer) => !timer._destroyed);
      this.#pruneAt = Math.max(MIN_PRUNE_LENGTH, this.#timers.length * 2);
    }
    return result;
  }
}
