// Mocha runs a root suite that is complete from the start. This one takes its files one at a time.
import { HOOK_KINDS, type HookKind, type Runnable, type Runner, type Suite } from './api.js';
import { withOrigin } from './origins.js';
import type { Spec } from './specs.js';

export class RootSuite {
  /** How many tests of the current file have yet to end. */
  left = 0;
  readonly #runner: Runner;
  readonly #root: Suite;
  readonly #pluginHooks: readonly (readonly [HookKind, Runnable[]])[];
  #file: string | undefined;
  #hasBegun = false;
  #isSkipped = false;
  #hasFailedHook = false;
  #hasOnly = false;

  constructor(runner: Runner) {
    this.#runner = runner;
    this.#root = runner.suite;
    this.#pluginHooks = HOOK_KINDS.map((kind) => [kind, [...this.#root.getHooks(kind)]]);
    runner.on('test end', () => this.left--);
    // Mocha continues in the async context that called `done`. It asks for hooks before every test, so the file's
    // origin is restored here.
    const hook = runner.hook.bind(runner);
    runner.hook = (kind, done) => {
      const file = this.#file;
      withOrigin(file, () => hook(kind, (error) => withOrigin(file, () => done(error))));
    };
  }

  /** Whether a `.only` has been declared. It holds for every file from then on. */
  noteOnly(): boolean {
    this.#hasOnly ||= this.#root.hasOnly();
    return this.#hasOnly;
  }

  /** Makes a file's tests the only ones of the root, and counts those that will run. A listing ignores `.only`. */
  select({ tests, suites }: Spec, isListing: boolean, narrow: (root: Suite) => void): number {
    const root = this.#root;
    [root.tests, root.suites] = [[...tests], [...suites]];
    if (!isListing && this.noteOnly()) {
      root.filterOnly();
      root.tests = root.tests.filter((test) => tests.includes(test));
    }
    narrow(root);
    Object.assign(this.#runner, { failures: 0, _abort: false, currentRunnable: undefined });
    this.left = this.#runner.grepTotal(root);
    return this.left;
  }

  /** Runs the root `before` hooks that have not run yet, and tells whether they all passed. */
  async begin(): Promise<boolean> {
    this.#hasBegun = true;
    const hooks = this.#root.getHooks('beforeAll');
    if (hooks.length > 0 && !this.#isSkipped && !this.#hasFailedHook)
      this.#hasFailedHook = Boolean(await this.#runHooks('beforeAll'));
    this.#isSkipped ||= hooks.splice(0).some((hook) => hook.pending);
    if (this.#isSkipped) for (const part of [...this.#root.tests, ...this.#root.suites]) part.pending = true;
    return !this.#hasFailedHook;
  }

  async runSelected(file: string): Promise<void> {
    const runner = this.#runner;
    const root = this.#root;
    this.#file = file;
    runner.suite = root;
    let failed = await new Promise<Suite | undefined>((resolve) => runner.runTests(root, resolve));
    for (const suite of root.suites) {
      if (failed || runner._abort) break;
      failed = await new Promise<Suite | undefined>((resolve) => runner.runSuite(suite, resolve));
    }
    this.#file = undefined;
    this.left = 0;
  }

  /** Runs the root `after` hooks, if any test has run. */
  async end(): Promise<void> {
    if (this.#hasBegun) await this.#runHooks('afterAll');
    this.#hasBegun = false;
  }

  /** Removes every root hook but those of plugins, which will all run again. */
  reset(): void {
    this.#isSkipped = false;
    this.#hasFailedHook = false;
    for (const [kind, hooks] of this.#pluginHooks) {
      this.#root.getHooks(kind).splice(0, Number.POSITIVE_INFINITY, ...hooks);
      for (const hook of hooks) hook.pending = false;
    }
  }

  #runHooks(kind: HookKind): Promise<unknown> {
    Object.assign(this.#runner, { suite: this.#root, test: undefined });
    return new Promise((resolve) => this.#runner.hook(kind, resolve));
  }
}
