// Loads spec files into one Mocha, and keeps what each has declared apart.
import { setImmediate } from '../../../host/natives.js';
import type { SharedFile } from '../protocol.js';
import { HOOK_KINDS, type Mocha, type Runnable, type Suite } from './api.js';
import { originOf, withOrigin } from './origins.js';

/** What a file has added to the root suite. */
export interface Spec {
  readonly tests: Runnable[];
  readonly suites: Suite[];
  failure?: { readonly thrown: unknown };
}

export class Specs {
  /** The text of each root hook that only some processes have, with the file that added it. */
  readonly undetectedHooks = new Map<string, string>();
  /** Called for what a file declares when it is no longer loading. */
  onLate: ((file: string | undefined, part: Runnable | Suite) => void) | undefined;
  readonly #mocha: Mocha;
  readonly #ui: unknown;
  readonly #specs = new Map<string, Spec>();
  readonly #files = new WeakMap<Runnable | Suite, string>();
  #loading: string | undefined;
  #isLoadingShared = false;

  constructor(mocha: Mocha, ui: unknown) {
    this.#mocha = mocha;
    this.#ui = ui;
    const root = mocha.suite;
    root.on('test', (test: Runnable) => this.#claim(test)?.tests.push(test));
    root.on('suite', (suite: Suite) => this.#claim(suite)?.suites.push(suite));
    for (const kind of HOOK_KINDS) {
      root.on(kind, (hook: Runnable) => {
        if (!this.#isLoadingShared && this.#loading) this.undetectedHooks.set(`${kind} ${hook.body}`, this.#loading);
      });
    }
  }

  /** Loads the files that every process needs. Under `--delay`, it resolves once one of them has called `run()`. */
  async loadShared(files: readonly SharedFile[], onEach: (file: string) => void): Promise<void> {
    const isDelayed = this.#mocha.options.delay && files.length > 0;
    const released = isDelayed && new Promise((resolve) => this.#mocha.suite.once('run', resolve));
    this.#isLoadingShared = true;
    for (const { absolutePath } of files) {
      onEach(absolutePath);
      await this.load(absolutePath);
    }
    if (![...this.#specs.values()].some((spec) => spec.failure)) await released;
    this.#isLoadingShared = false;
  }

  async load(file: string): Promise<Spec> {
    const known = this.#specs.get(file);
    if (known) return known;
    const spec: Spec = { tests: [], suites: [] };
    this.#specs.set(file, spec);
    this.#loading = file;
    this.#mocha.files = [file];
    try {
      await withOrigin(file, () => this.#mocha.loadFilesAsync());
    } catch (thrown) {
      spec.failure = { thrown };
    }
    // Mocha starts a turn of the loop later, so an async `describe` still adds its tests.
    await new Promise((resolve) => setImmediate(resolve));
    this.#loading = undefined;
    if (spec.failure || this.#ui === 'qunit') this.#leaveOpenSuites();
    return spec;
  }

  /** The file that declared a test, or a hook below the root. */
  fileOf(runnable: Runnable): string | undefined {
    let part: Runnable | Suite = runnable.retriedTest?.() ?? runnable;
    while (part.parent && !part.parent.root) part = part.parent;
    return this.#files.get(part);
  }

  #claim(part: Runnable | Suite): Spec | undefined {
    const file = originOf() ?? this.#loading;
    if (file) this.#files.set(part, file);
    if (!this.#isLoadingShared && (!file || file !== this.#loading)) this.onLate?.(file, part);
    return this.#specs.get(file ?? '');
  }

  /** Resets the UI's stack of suites, or the next file would declare its tests inside one that was left open. */
  #leaveOpenSuites(): void {
    for (const event of ['pre-require', 'require', 'post-require']) this.#mocha.suite.removeAllListeners(event);
    this.#mocha.ui(this.#ui);
  }
}
