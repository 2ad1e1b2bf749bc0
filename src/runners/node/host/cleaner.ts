import { createRequire } from 'node:module';
import { ModuleCache } from '../../../host/sharing/module-cache.js';
import { listenersOf, watchPollution } from '../../../host/sharing/pollution.js';
import { Restorer } from '../../../host/sharing/restore.js';
import { UnrefTimers } from '../../../host/sharing/unref-timers.js';
import { isFamiliar } from './roots.js';
import { type Root, registrars } from './tree.js';

const load = createRequire(import.meta.url);

export const UNFAMILIAR = 'this version of Node is not built as paralane expects';

const finalListeners = (): number => listenersOf('exit') + listenersOf('beforeExit');

/** Makes a process fit for another node:test file, or says why it isn't. */
export class Reuse {
  /** Why no file at all can follow the first. */
  readonly #obstacle: string | undefined;
  readonly #finalListeners = finalListeners();
  readonly #modules: ModuleCache | undefined;
  readonly #timers: UnrefTimers | undefined;
  readonly #mending: Restorer | undefined;
  readonly #findTaint: (() => string | undefined) | undefined;

  /** Call it when the preloads have run, with the root that they registered hooks on, if any. */
  constructor(preloaded: Root | undefined) {
    if (preloaded) {
      this.#obstacle = 'a preloaded module registers hooks';
      return;
    }
    try {
      const modules = new ModuleCache();
      this.#modules = modules;
      this.#timers = new UnrefTimers((file) => modules.isForgotten(file));
      this.#mending = new Restorer();
      this.#findTaint = watchPollution();
    } catch {
      this.#obstacle = UNFAMILIAR;
    }
  }

  clean(root: Root | undefined): string | undefined {
    if (this.#obstacle) return this.#obstacle;
    if (root && !isFamiliar(root)) return UNFAMILIAR;
    // Such a listener must find everything as the file left it.
    if (finalListeners() !== this.#finalListeners) return 'the file listens for the end of the process';
    if (this.#modules?.hasLoaded('internal/test_runner/mock/mock')) {
      (load('node:test') as typeof import('node:test')).mock.reset();
    }
    this.#timers?.cancel();
    this.#mending?.mend();
    return this.#findTaint?.() ?? this.#evict(root);
  }

  /** Leaves whatever the file has done to the process. */
  forceClean(root: Root | undefined): void {
    this.#evict(root);
  }

  #evict(root: Root | undefined): string | undefined {
    // A package that registers tests or hooks as it loads must load again for the next file that wants them.
    return this.#modules?.evict(root ? registrars(root) : []);
  }
}
