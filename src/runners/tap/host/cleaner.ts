import { Cleaner, countExitListeners, LISTENS_FOR_EXIT } from '../../../host/sharing/cleaner.js';
import { isTapeListener, type Tape } from './tape.js';

type Listener = (...args: unknown[]) => void;

/** The events for which tape adds a listener, at most one each. */
const EVENTS: readonly string[] = ['exit', 'beforeExit'];
const emitter: NodeJS.EventEmitter = process;
const listenersOf = (event: string): Listener[] => emitter.listeners(event) as Listener[];

/** Makes a process fit for another tape file, or says why it isn't. Construct it when the preloads have run. */
export class ProcessCleaner {
  readonly #cleaner = new Cleaner();
  readonly #exitListeners = countExitListeners();
  readonly #listeners = new Set(EVENTS.flatMap(listenersOf));

  /** With `force`, whatever the file has done to the process stays for the next. */
  clean(tape: Tape, force: boolean): string | undefined {
    const isTapes = (listener: Listener): boolean => !this.#listeners.has(listener) && isTapeListener(listener);
    const own = EVENTS.flatMap((event) =>
      listenersOf(event)
        .filter(isTapes)
        .map((one) => [event, one] as const),
    );
    for (const [event, listener] of own) emitter.off(event, listener);
    const obstacle = force ? void this.#cleaner.modules.evict([tape.file]) : this.#restore(tape);
    if (obstacle) {
      for (const [event, listener] of own) emitter.on(event, listener);
      return obstacle;
    }
    tape.harness.close();
    // A package that wraps tape would hand the next file's tests to this harness, which runs no more.
    tape.harness._results.push = () => {
      throw new Error('A test was declared through something that an earlier file had left behind.');
    };
    return undefined;
  }

  #restore(tape: Tape): string | undefined {
    return countExitListeners() === this.#exitListeners ? this.#cleaner.clean([tape.file]) : LISTENS_FOR_EXIT;
  }
}
