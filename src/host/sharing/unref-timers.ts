import { callerFiles } from '../callers.js';
import { type Timer, timerPrototype } from '../leaks.js';
import { clearTimeout } from '../natives.js';
import { fileOf } from './internals.js';

/** Node's modules that set a timer for their caller. Any other part of Node sets one for itself, and must keep it. */
const TIMER_HELPERS = /^node:(timers|internal\/abort_controller)/;
const FRAMES = 6;
/** What stands below a module's top-level code on the stack. */
const MODULE_LOADER = /^node:internal\/modules\/|[\\/]host[\\/][\w-]+\.cjs$/;

/**
 * The timers on which a file called `unref()`. Run alone, the file would exit before they fire, so they must not fire
 * in the next file, to add a test there or change what it sees.
 */
export class UnrefTimers {
  readonly #own = new Set<Timer>();
  /** Each with the file of the dependency that set it. */
  readonly #ofDependencies = new Map<Timer, string>();

  /** Construct it before `watchPollution` is called. `isEvicted` tells the modules that load anew for each file. */
  constructor(isEvicted: (file: string) => boolean) {
    const prototype = timerPrototype();
    const { unref } = prototype;
    const [own, ofDependencies] = [this.#own, this.#ofDependencies];
    prototype.unref = function noted(this: Timer) {
      const [caller, ...outer] = callerFiles(FRAMES, noted).filter((file) => !TIMER_HELPERS.test(file));
      if (caller && isEvicted(caller)) own.add(this);
      else if (caller && !caller.startsWith('node:') && !isSetWhileLoading(outer, isEvicted))
        ofDependencies.set(this, caller);
      return unref.call(this);
    };
  }

  get isAnyLive(): boolean {
    return [...this.#own, ...this.#ofDependencies.keys()].some((timer) => !timer._destroyed);
  }

  /** Cancels the timers. A dependency may count on its own, so the files that had set live ones must load anew. */
  cancel(): string[] {
    const setters = [...this.#ofDependencies].flatMap(([timer, file]) =>
      timer._destroyed ? [] : (fileOf(file) ?? file),
    );
    for (const timer of [...this.#own, ...this.#ofDependencies.keys()]) clearTimeout(timer);
    this.#own.clear();
    this.#ofDependencies.clear();
    return setters;
  }
}

/** A timer that a dependency sets as it loads belongs to no file: every process that loads the dependency has it. */
function isSetWhileLoading(callers: readonly string[], isEvicted: (file: string) => boolean): boolean {
  const outside = callers.find((file) => isEvicted(file) || file.startsWith('node:') || MODULE_LOADER.test(file));
  return outside !== undefined && MODULE_LOADER.test(outside);
}
