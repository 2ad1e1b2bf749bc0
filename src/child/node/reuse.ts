import { createRequire } from 'node:module';
import { Modules } from '../sharing/modules.js';
import { listenersOf, watchTaint } from '../sharing/taint.js';
import { isFamiliar } from './roots.js';
import { type Root, registrars } from './tree.js';

const load = createRequire(import.meta.url);

export const UNFAMILIAR = 'this version of Node is not built as paralane expects';

/** Makes a process fit for another node:test file, or says why it isn't. */
export class Reuse {
  /** Why no file at all can follow the first. */
  readonly #obstacle: string | undefined;
  readonly #exitListeners = listenersOf('exit');
  readonly #modules: Modules | undefined;
  readonly #findTaint: (() => string | undefined) | undefined;

  /** Call it when the preloads have run, with the root that they registered hooks on, if any. */
  constructor(preloaded: Root | undefined) {
    if (preloaded) {
      this.#obstacle = 'a preloaded module registers hooks';
      return;
    }
    try {
      this.#modules = new Modules();
      this.#findTaint = watchTaint();
    } catch {
      this.#obstacle = UNFAMILIAR;
    }
  }

  clean(root: Root | undefined): string | undefined {
    if (this.#obstacle) return this.#obstacle;
    if (root && !isFamiliar(root)) return UNFAMILIAR;
    // The file's own listeners of `exit` must find the mocks as the file left them.
    if (this.#modules?.hasLoaded('internal/test_runner/mock/mock') && listenersOf('exit') === this.#exitListeners) {
      (load('node:test') as typeof import('node:test')).mock.reset();
    }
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
