import { callerFiles } from '../callers.js';
import { timerPrototype } from '../leaks.js';
import { clearTimeout } from '../natives.js';

/** Node's modules that set a timer for their caller. Any other part of Node sets one for itself, and must keep it. */
const TIMER_HELPERS = /^node:(timers|internal\/abort_controller)/;
const FRAMES = 5;

/**
 * The timers on which a file called `unref()`. Run alone, the file would exit before they fire, so they must not fire
 * in the next file, to add a test there or change what it sees.
 */
export class UnrefTimers {
  readonly #timers = new Set<NodeJS.Timeout>();

  /** Tracks the timers of modules that will be evicted. Construct it before `watchPollution` is called. */
  constructor(isEvicted: (file: string) => boolean) {
    const prototype = timerPrototype();
    const { unref } = prototype;
    const timers = this.#timers;
    prototype.unref = function noted(this: NodeJS.Timeout) {
      const caller = callerFiles(FRAMES, noted).find((file) => !TIMER_HELPERS.test(file));
      if (caller && isEvicted(caller)) timers.add(this);
      return unref.call(this);
    };
  }

  cancel(): void {
    for (const timer of this.#timers) clearTimeout(timer);
    this.#timers.clear();
  }
}
