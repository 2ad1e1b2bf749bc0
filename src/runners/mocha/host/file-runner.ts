// One Mocha for the whole process, fed a file at a time.
import { projectPath } from '../../../core/paths.js';
import type { RunMessage, StartMessage } from '../../../core/protocol/records.js';
import { FOCUS_ERROR } from '../../../host/selection.js';
import type { MochaSettings, RunLogEntry } from '../protocol.js';
import type { Mocha, Runnable, Runner, Suite } from './api.js';
import { hasFocusedTest, liftTimeouts } from './debugging.js';
import type { Plugins } from './plugins.js';
import { report } from './reporter.js';
import type { ResultSender } from './results.js';
import { RootSuite } from './root-suite.js';
import { locateTests, selectTests } from './selection.js';
import { Specs } from './specs.js';
import { catchStrayErrors } from './stray-errors.js';

export interface HostContext {
  readonly start: StartMessage;
  readonly settings: MochaSettings;
  readonly root: string;
  readonly results: ResultSender;
  log(entry: RunLogEntry): void;
  forAllFiles<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** Starts Mocha's runner, and resolves just before it would run the root suite, which is left to the caller. */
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
  #root!: Suite;
  #rootSuite!: RootSuite;
  readonly #specs: Specs;
  readonly #context: HostContext;

  static async start(plugins: Plugins, context: HostContext): Promise<FileRunner> {
    const { delay, ...options } = context.settings.options;
    const { ui } = plugins;
    const mocha = new plugins.mocha.Mocha({ ...options, ui, rootHooks: await plugins.rootHooks() });
    const files = new FileRunner(new Specs(mocha, ui), context);
    files.#root = mocha.suite;
    files.#runner = await startRunner(mocha, (runner) => {
      files.#rootSuite = new RootSuite(runner);
      if (context.start.inspect) liftTimeouts(runner);
      if (context.start.locatesTests) locateTests(runner.suite);
      report(runner, files.#specs, context.results, () => files.isClosing);
      catchStrayErrors(runner, context.results, () => files.#phase === 'testing' || files.#phase === 'closing');
    });
    mocha.options.delay = Boolean(delay);
    await context.forAllFiles(() => files.#loadShared());
    return files;
  }

  private constructor(specs: Specs, context: HostContext) {
    this.#specs = specs;
    this.#context = context;
    specs.onLate = (file, part) => this.#declaredLate(file, part);
  }

  /** Whether every test of the current file has ended, though hooks may still run. */
  get hasEndedTests(): boolean {
    return this.#phase !== 'loading' && this.#rootSuite.left <= 0;
  }

  get isClosing(): boolean {
    return this.#phase === 'closing' || this.#phase === 'closed';
  }

  /** Runs a file, and resolves to why the process can take no more, if so. */
  async run(message: RunMessage): Promise<string | undefined> {
    const { id, absolutePath, selection } = message;
    const { settings, root, results, log } = this.#context;
    this.#phase = 'loading';
    const spec = await this.#allowingGlobals(() => this.#specs.load(absolutePath));
    if (spec.failure) results.error(spec.failure.thrown);
    if (this.#context.start.forbidOnly && hasFocusedTest(this.#root, spec)) results.error(FOCUS_ERROR.error.message);
    const declared = spec.failure ? { tests: [], suites: [] } : spec;
    const tests = this.#rootSuite.select(declared, selection?.kind === 'none', (suite) => {
      if (selection) results.send(selectTests(this.#runner, suite, message));
    });
    if (tests > 0 && this.#rootSuite.noteOnly())
      results.note('warning', 'Its .only keeps all other tests from running.');
    const undetected = settings.hooksPerFile ? [] : [...this.#specs.undetectedHooks];
    const hooks = Object.fromEntries(undetected.map(([hook, file]) => [hook, projectPath(root, file)]));
    log({ type: 'file', id: selection?.kind === 'part' ? `${id} ${selection.index}` : id, tests, hooks });

    this.#phase = 'testing';
    const isReady = tests === 0 || (await this.#context.forAllFiles(() => this.#rootSuite.begin()));
    if (isReady) await this.#rootSuite.runSelected(absolutePath);
    if (settings.hooksPerFile) {
      await this.#rootSuite.end();
      this.#rootSuite.reset();
    }
    this.#rootSuite.left = 0;
    this.#phase = 'waiting';
    results.idle();
    if (settings.stopsRun && (this.#runner.failures > 0 || spec.failure))
      results.stopRun(`Mocha's --bail stops the run.`);
    return isReady ? undefined : 'a root hook failed';
  }

  async close(): Promise<void> {
    this.#phase = 'closing';
    await this.#rootSuite.end();
    this.#phase = 'closed';
  }

  async #loadShared(): Promise<void> {
    const { settings, root, results } = this.#context;
    const announce = (file: string): void => results.started([`loading ${projectPath(root, file)}`]);
    await this.#allowingGlobals(() => this.#specs.loadShared(settings.sharedFiles, announce));
    results.idle();
    this.#rootSuite.noteOnly();
    for (const { absolutePath, role } of settings.sharedFiles) {
      const { failure, tests, suites } = await this.#specs.load(absolutePath);
      const name = projectPath(root, absolutePath);
      if (role === 'support' && failure) throw failure.thrown;
      if (role === 'support' && tests.length + suites.length > 0) {
        throw new Error(`${name} declares tests that its text doesn't show. Name it as a spec too, beside --file.`);
      }
      if (role === 'unplanned' && failure)
        results.note('warning', `${name} may reach into this file, and fails to load.`);
    }
  }

  /** Calls `load`, and tells `--check-leaks` that the globals which a file sets as it loads are no leaks. */
  async #allowingGlobals<Result>(load: () => Promise<Result>): Promise<Result> {
    const before = new Set(Object.keys(globalThis));
    const result = await load();
    this.#runner.globals(Object.keys(globalThis).filter((name) => !before.has(name)));
    return result;
  }

  /** Reports a test or suite declared after its file loaded. Mocha runs only a suite, and only while others run. */
  #declaredLate(file: string | undefined, part: Runnable | Suite): void {
    const { results } = this.#context;
    const title = `"${part.titlePath().join(' ')}"`;
    if (this.#phase !== 'testing' || results.isEarlier(file)) {
      results.error(new Error(`${title} was declared after the tests of its file had ended, so it never ran.`), file);
    } else if (!('suites' in part))
      results.note('warning', `Mocha does not run ${title}, which was declared too late.`);
  }
}
