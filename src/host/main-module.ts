import { createHook } from 'node:async_hooks';
import Module from 'node:module';
import { callerFiles } from './callers.js';

/** A test file, loaded as the program's main module, just as `node FILE` would. */
export class MainModule {
  readonly file: string;
  #state: 'waiting' | 'loading' | 'loaded' = 'waiting';

  constructor(file: string) {
    this.file = file;
  }

  /** Whether the file is still loading, as an ES module is at a top-level `await`. */
  get isLoading(): boolean {
    return this.#state !== 'loaded';
  }

  /** Whether `load` was called. Before that, only preloads have run. */
  get hasBegun(): boolean {
    return this.#state !== 'waiting';
  }

  /**
   * Node keeps the promise of an ES module's loading to itself, so a hook catches it as it is made. Importing the
   * file once more would not do: a loader for mocks gives it a new URL, and its tests would run twice.
   */
  load(): void {
    const realProcess = process;
    this.#state = 'loading';
    process.argv[1] = this.file;
    process.mainModule = undefined;
    let loading: Promise<unknown> | undefined;
    const hook = createHook({
      init: function init(_id, type, _trigger, resource) {
        // A file that has required something is CommonJS, and none of its promises is the wanted one.
        if (type !== 'PROMISE' || loading || realProcess.mainModule?.children.length) return;
        const caller = callerFiles(6, init).find((file) => !/async_hooks|promise_hooks/.test(file));
        if (caller === 'node:internal/modules/run_main') loading = resource as Promise<unknown>;
      },
    }).enable();
    try {
      (Module as unknown as { runMain(file: string): void }).runMain(this.file);
    } finally {
      hook.disable();
    }
    const settle = (): void => {
      this.#state = 'loaded';
    };
    const main = realProcess.mainModule as NodeJS.Module | undefined;
    if (loading) loading.then(settle, settle);
    else if (main?.loaded) settle();
  }
}
