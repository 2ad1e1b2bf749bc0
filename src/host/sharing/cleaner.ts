import { Dependents } from './dependents.js';
import { rememberDispatcher } from './fetch-dispatcher.js';
import { closeIdleConnections } from './idle-connections.js';
import { ModuleCache } from './module-cache.js';
import { countListeners, watchPollution } from './pollution.js';
import { Restorer } from './restore.js';
import { UnrefTimers } from './unref-timers.js';

/** A listener of the process's end must find everything as its file left it, so no file can follow one that adds any. */
export const countExitListeners = (): number => countListeners('exit') + countListeners('beforeExit');

export const LISTENS_FOR_EXIT = 'the file listens for the end of the process';

/** Removes what a file has left in its process. Construct it when the preloads have run. */
export class Cleaner {
  readonly modules = new ModuleCache();
  readonly #timers = new UnrefTimers((file) => this.modules.isEvicted(file));
  readonly #restorer = new Restorer();
  readonly #renewDispatcher = rememberDispatcher();
  readonly #dependents = new Dependents();
  readonly #findPollution = watchPollution();

  /** Spares a file whose tests are done the wait for idle connections, unless one of its timers could fire meanwhile. */
  hastenEnd(limitMs: number): void {
    if (!this.#timers.isAnyLive) closeIdleConnections(limitMs);
  }

  /** Returns why no file may follow, if so. `alsoEvict` is for `ModuleCache.evict`, and `reset` undoes a runner's mocks. */
  clean(alsoEvict: readonly string[], reset?: () => void): string | undefined {
    const leftTraces = [...this.#timers.cancel(), ...this.#restorer.globalSetters];
    const packages = this.#dependents.of(leftTraces);
    if (!packages) return `${leftTraces[0]} left a timer or a global, and a preloaded module needs it`;
    const restore = (): void => {
      reset?.();
      this.#restorer.restore();
      this.#renewDispatcher();
    };
    const obstacle = this.#findPollution(restore) ?? this.modules.evict([...packages, ...alsoEvict]);
    this.#restorer.beginFile();
    return obstacle;
  }
}
