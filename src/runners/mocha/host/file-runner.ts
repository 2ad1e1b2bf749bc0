// One Mocha for the whole process, fed a file at a time.
import { projectPath } from '../../../core/paths.js';
import type { RunMessage } from '../../../core/protocol/records.js';
import type { LedgerEntry, MochaSettings } from '../protocol.js';
import type { Mocha, Runnable, Runner, Suite } from './api.js';
import type { Plugins } from './plugins.js';
import { report } from './reporter.js';
import type { Verdicts } from './results.js';
import { RootSuite } from './root-suite.js';
import { type Spec, Specs } from './specs.js';
import { catchStrayErrors } from './stray-errors.js';

export interface Surroundings {
  readonly settings: MochaSettings;
  readonly root: string;
  readonly verdicts: Verdicts;
  record(entry: LedgerEntry): void;
  forAllFiles<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** Resolves where Mocha would run its root suite, and leaves that to the caller. */
function startRunner(mocha: Mocha, prepare: (runner: Runner) => void): Promise<Runner> {
  return new Promise((resolve) => {
    // Mocha calls a reporter with `new`.
    function Reporter(runner: Runner): void {
      const runSuite = runner.runSuite.bind(runner);
      runner.runSuite = (suite, done) => (suite.root ? resolve(runner) : runSuite(suite, done));
      prepare(runner);
    }
    mocha.reporter(Reporter);
    mocha.run();
  });
}

export class FileRunner {
  #phase: 'loading' | 'testing' | 'waiting' | 'closing' | 'closed' = 'loading';
  #runner!: Runner;
  #rootSuite!: RootSuite;
  readonly #specs: Specs;
  readonly #around: Surroundings;

  static async start(plugins: Plugins, around: Surroundings): Promise<FileRunner> {
    const { delay, ...options } = around.settings.options;
    const { ui } = plugins;
    const mocha = new plugins.mocha.Mocha({ ...options, ui, rootHooks: await plugins.rootHooks() });
    const files = new FileRunner(new Specs(mocha, ui), around);
    files.#runner = await startRunner(mocha, (runner) => {
      files.#rootSuite = new RootSuite(runner);
      report(runner, files.#specs, around.verdicts, () => files.isClosing);
      catchStrayErrors(runner, around.verdicts, () => files.#phase === 'testing' || files.#phase === 'closing');
    });
    mocha.options.delay = Boolean(delay);
    await around.forAllFiles(() => files.#loadShared());
    return files;
  }

  private constructor(specs: Specs, around: Surroundings) {
    this.#specs = specs;
    this.#around = around;
    specs.onLate = (file, part) => this.#declaredLate(file, part);
  }

  /** Every test of the current file has ended, though hooks may still run. */
  get hasEndedTests(): boolean {
    return this.#phase !== 'loading' && this.#rootSuite.left <= 0;
  }

  get isClosing(): boolean {
    return this.#phase === 'closing' || this.#phase === 'closed';
  }

  /** Runs the root `before` hooks that are due, and tells whether they passed. `run` does so once its file has loaded. */
  begin(): Promise<boolean> {
    return this.#around.forAllFiles(() => this.#rootSuite.begin());
  }

  /** Resolves to why the process can take no more files, if so. */
  async run({ id, absolutePath }: RunMessage): Promise<string | undefined> {
    const { settings, root, verdicts, record } = this.#around;
    this.#phase = 'loading';
    const spec = await this.#allowingGlobals(() => this.#specs.load(absolutePath));
    if (spec.failure) verdicts.error(spec.failure.thrown);
    const tests = this.#rootSuite.select(spec.failure ? { tests: [], suites: [] } : spec);
    if (tests > 0 && this.#rootSuite.noteOnly())
      verdicts.note('warning', 'Its .only keeps all other tests from running.');
    const unforeseen = settings.hooksPerFile ? [] : [...this.#specs.unforeseenHooks];
    const hooks = Object.fromEntries(unforeseen.map(([hook, file]) => [hook, projectPath(root, file)]));
    record({ type: 'file', id, tests, hooks });

    this.#phase = 'testing';
    const isReady = tests === 0 || (await this.begin());
    if (isReady) await this.#rootSuite.runSelected(absolutePath);
    if (settings.hooksPerFile) {
      await this.#rootSuite.end();
      this.#rootSuite.reset();
    }
    this.#rootSuite.left = 0;
    this.#phase = 'waiting';
    verdicts.idle();
    if (settings.stopsRun && (this.#runner.failures > 0 || spec.failure))
      verdicts.stopRun(`Mocha's --bail stops the run.`);
    return isReady ? undefined : 'a root hook failed';
  }

  async close(): Promise<void> {
    this.#phase = 'closing';
    await this.#rootSuite.end();
    this.#phase = 'closed';
  }

  async #loadShared(): Promise<void> {
    const { settings, root, verdicts } = this.#around;
    const announce = (file: string): void => verdicts.started([`loading ${projectPath(root, file)}`]);
    await this.#allowingGlobals(() => this.#specs.loadShared(settings.sharedFiles, announce));
    verdicts.idle();
    this.#rootSuite.noteOnly();
    for (const { absolutePath, role } of settings.sharedFiles) {
      const { failure, tests, suites }: Spec = await this.#specs.load(absolutePath);
      const name = projectPath(root, absolutePath);
      if (role === 'support' && failure) throw failure.thrown;
      if (role === 'support' && tests.length + suites.length > 0) {
        throw new Error(`${name} declares tests that its text doesn't show. Name it as a spec too, beside --file.`);
      }
      if (role === 'unplanned' && failure)
        verdicts.note('warning', `${name} may reach into this file, and fails to load.`);
    }
  }

  /** For `--check-leaks`, a global that a file sets as it loads is no leak. */
  async #allowingGlobals<Result>(load: () => Promise<Result>): Promise<Result> {
    const before = new Set(Object.keys(globalThis));
    const result = await load();
    this.#runner.globals(Object.keys(globalThis).filter((name) => !before.has(name)));
    return result;
  }

  /** Mocha runs a suite that comes while others still run, and silently drops all else. */
  #declaredLate(file: string | undefined, part: Runnable | Suite): void {
    const { verdicts } = this.#around;
    const title = `"${part.titlePath().join(' ')}"`;
    if (this.#phase !== 'testing' || verdicts.isEarlier(file)) {
      verdicts.error(new Error(`${title} was declared after the tests of its file had ended, so it never ran.`), file);
    } else if (!('suites' in part))
      verdicts.note('warning', `Mocha does not run ${title}, which was declared too late.`);
  }
}
