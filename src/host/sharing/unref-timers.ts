import { callerFiles } from '../callers.js';

const { setTimeout, clearTimeout } = globalThis;

/** These set a timer for their caller. Any other part of Node sets one for itself, and must keep it. */
const GO_BETWEENS = /^node:(timers|internal\/abort_controller)/;
const FRAMES = 5;

/**
 * The timers that a file has told not to hold the process. Alone it would exit before they fire, so they must not
 * fire in the next file, to add a test there or change what it sees.
 */
export class UnrefTimers {
  readonly #timers = new Set<NodeJS.Timeout>();

  /** Only the timers of code that is about to be forgotten are ended. Make it before `watchPollution` is called. */
  constructor(isForgotten: (file: string) => boolean) {
    const sample = setTimeout(() => {}, 0);
    clearTimeout(sample);
    const prototype = Object.getPrototypeOf(sample) as NodeJS.Timeout;
    const { unref } = prototype;
    const timers = this.#timers;
    prototype.unref = function noted(this: NodeJS.Timeout) {
      const caller = callerFiles(FRAMES, noted).find((file) => !GO_BETWEENS.test(file));
      if (caller && isForgotten(caller)) timers.add(this);
      return unref.call(this);
    };
  }

  cancel(): void {
    for (const timer of this.#timers) clearTimeout(timer);
    this.#timers.clear();
  }
}
