import { findOpenHandles, type OpenHandle } from '../leaks.js';

const { setTimeout, setImmediate, clearTimeout } = globalThis;
const activeResources = process.getActiveResourcesInfo.bind(process);

/** Sockets and child processes that a last hook has closed take a moment to go. */
const CLOSING_MS = 100;
const POLL_MS = 5;
const LEAST_PRUNED = 1000;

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
 * What a file leaves running when Jest or Vitest tears it down. Neither waits for that, and nor does paralane.
 * Timers are noted as they are set, since finding them afterwards takes a walk through the whole heap.
 */
export class Leftovers {
  readonly #before = countResources();
  #timers: Timer[] = [];
  #pruneAt = LEAST_PRUNED;

  /** From now on, sees the timers that are set through this global object. */
  watchTimers(global: object): void {
    for (const name of ['setTimeout', 'setInterval']) {
      const original = Reflect.get(global, name) as unknown;
      if (typeof original !== 'function') continue;
      const apply = (set: () => unknown, self: unknown, args: unknown[]) => this.#note(Reflect.apply(set, self, args));
      Reflect.set(global, name, new Proxy(original, { apply }));
    }
  }

  /** Gives closing handles a moment, and everything up to `patienceMs`. */
  async settle(patienceMs: number): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    for (let waited = 0; waited < CLOSING_MS && this.hasHandles; waited += POLL_MS) await sleep(POLL_MS);
    for (let waited = 0; waited < patienceMs && (this.hasHandles || this.hasTimers); waited += CLOSING_MS) {
      await sleep(CLOSING_MS);
    }
  }

  get hasHandles(): boolean {
    return countResources().handles > this.#before.handles;
  }

  get hasTimers(): boolean {
    return this.#holding().length > 0;
  }

  /** Some timer that was not seen holds the process. Ask after `cancelTimers`. */
  get hasUnseenTimers(): boolean {
    return countResources().timers > this.#before.timers;
  }

  /** The timers that would hold the process for longer than `limitMs`. */
  lastingTimers(limitMs: number): OpenHandle[] {
    return this.#holding()
      .filter((timer) => timer._repeat || timer._idleTimeout > limitMs)
      .map(({ _repeat, _idleTimeout }) => ({
        description: `${_repeat ? 'an interval' : 'a timer'} of ${_idleTimeout} ms`,
        pending: !_repeat,
      }));
  }

  /** What still holds the process and won't end by itself. */
  lastingOthers(): OpenHandle[] {
    return findOpenHandles().filter((holder) => !holder.pending || holder.description.includes('child process'));
  }

  cancelTimers(): void {
    for (const timer of this.#timers.splice(0)) clearTimeout(timer);
  }

  #holding(): Timer[] {
    return this.#timers.filter((timer) => !timer._destroyed && timer.hasRef());
  }

  #note(result: unknown): unknown {
    // A DOM's timer is a number, and ends with its window.
    if ((result as Timer | undefined)?._destroyed !== false) return result;
    if (this.#timers.push(result as Timer) >= this.#pruneAt) {
      this.#timers = this.#timers.filter((timer) => !timer._destroyed);
      this.#pruneAt = Math.max(LEAST_PRUNED, this.#timers.length * 2);
    }
    return result;
  }
}
