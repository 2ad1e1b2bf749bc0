import { ModuleCache } from '../../../host/sharing/module-cache.js';
import { watchPollution } from '../../../host/sharing/pollution.js';
import type { Tape } from './tape.js';

type Listener = (...args: unknown[]) => void;

/** tape adds at most one listener for each. */
const EVENTS: readonly string[] = ['exit', 'beforeExit'];
const emitter: NodeJS.EventEmitter = process;

/** Makes a process fit for another tape file, or says why it isn't. Make it when the preloads have run. */
export class Reuse {
  readonly #modules = new ModuleCache();
  readonly #findTaint = watchPollution();
  readonly #listeners = new Set(EVENTS.flatMap((event) => emitter.listeners(event)));

  /** With `force`, whatever the file has done to the process stays for the next. */
  clean(tape: Tape, force: boolean): string | undefined {
    const added = EVENTS.map((event) => emitter.listeners(event).filter((listener) => !this.#listeners.has(listener)));
    const isTapes = (listener: unknown): boolean => /\bharness\b|\binnermost\(/.test(String(listener));
    const own = EVENTS.flatMap((event, at) =>
      (added[at] ?? []).filter(isTapes).map((one) => [event, one as Listener] as const),
    );
    for (const [event, listener] of own) emitter.off(event, listener);
    const taint = this.#findTaint();
    const obstacle = taint && !force ? taint : this.#modules.evict([tape.file]);
    if (obstacle && !force) {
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
}
