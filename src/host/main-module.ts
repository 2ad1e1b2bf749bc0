import fs from 'node:fs';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { load } from './natives.js';

const { cache } = load;
const { realpathSync } = fs;

/** A test file, loaded as the program's main module, just as `node FILE` would. */
export class MainModule {
  readonly #file: string;
  #state: 'waiting' | 'unknown' | 'loading' | 'loaded' = 'waiting';

  constructor(file: string) {
    this.#file = file;
  }

  /** Whether the file may still be loading, as at a top-level `await`. It can turn false late, but never early. */
  get isLoading(): boolean {
    return this.#state !== 'loaded';
  }

  /** Whether `load` was called. Before that, only preloads have run. */
  get hasBegun(): boolean {
    return this.#state !== 'waiting';
  }

  load(): void {
    this.#state = 'loading';
    process.argv[1] = this.#file;
    process.mainModule = undefined;
    (Module as unknown as { runMain(file: string): void }).runMain(this.#file);
    const main = process.mainModule as NodeJS.Module | undefined;
    this.#state = main?.loaded && cache[main.filename] ? 'loaded' : 'unknown';
  }

  /**
   * Starts to find out when an ES module has loaded. Call it only once Node's own import is well under way: an
   * import that overtook it would load the file as a plain module, and tests behind a check for `main` would vanish.
   */
  watchLoading(): void {
    if (this.#state !== 'unknown') return;
    this.#state = 'loading';
    const settle = (): void => {
      this.#state = 'loaded';
    };
    try {
      import(pathToFileURL(realpathSync(this.#file)).href).then(settle, settle);
    } catch {
      settle();
    }
  }
}
