import { callSites } from '../../../../host/callers.js';
import type { Dependencies } from './dependencies.js';

const { clearTimeout } = globalThis;
const MIN_PRUNED = 1000;

interface Timer extends NodeJS.Timeout {
  readonly _destroyed?: boolean;
}

/** The timers that a file and its dependencies set. Under Vitest they end with the file's process. */
export class FileTimers {
  /** Each timer, with the dependencies that set it. */
  readonly #timers = new Map<Timer, readonly string[]>();
  readonly #dependencies: Dependencies;
  #pruneAt = MIN_PRUNED;

  /** Proxies `setTimeout` and `setInterval`. A proxy that is put around these later would hide their callers. */
  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    const apply = (set: () => Timer, self: unknown, args: unknown[]): Timer => {
      const timer = Reflect.apply(set, self, args) as Timer;
      const isFiles =
        timer?._destroyed === false && !dependencies.isRuntime(callSites(1, apply)[0]?.getFileName() ?? '');
      if (isFiles) this.#timers.set(timer, dependencies.callers(apply, 3));
      if (this.#timers.size >= this.#pruneAt) this.#prune();
      return timer;
    };
    for (const name of ['setTimeout', 'setInterval']) {
      Reflect.set(globalThis, name, new Proxy(Reflect.get(globalThis, name), { apply }));
    }
  }

  /** A dependency would wait in vain for its cancelled timer, so it is loaded anew. */
  cancel(): void {
    this.#prune();
    for (const [timer, owners] of this.#timers) {
      clearTimeout(timer);
      this.#dependencies.reload(owners);
    }
    this.#timers.clear();
  }

  #prune(): void {
    for (const timer of this.#timers.keys()) if (timer._destroyed) this.#timers.delete(timer);
    this.#pruneAt = Math.max(MIN_PRUNED, this.#timers.size * 2);
  }
}
