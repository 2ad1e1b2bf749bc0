import { AsyncResource } from 'node:async_hooks';
import { pathToFileURL } from 'node:url';
import { projectPath } from '../../../core/paths.js';
import type { ChildRecord } from '../../../core/protocol/records.js';
import { type LingerOptions, watchLingering } from '../../../host/lingering.js';
import { MainModule } from '../../../host/main-module.js';
import { exit, load, now, setImmediate } from '../../../host/natives.js';
import { afterProcessEvent, FATAL_ERROR } from '../../../host/process-events.js';
import { guarded } from '../../../host/real-builtins.js';
import { FOCUS_ERROR } from '../../../host/selection.js';
import type { Session } from '../../../host/session.js';
import { observeCalls } from '../../../host/wrap-method.js';
import type { NodeSettings } from '../protocol.js';
import { createCleaner, type NodeCleaner, UNSUPPORTED_NODE } from './cleaner.js';
import { hasFocusedTest, liftTimeouts } from './debugging.js';
import { type FileRun, hasFailed, hasTests, isInLeftover, isRunning, wouldCutShort } from './file-run.js';
import { ResultSender } from './results.js';
import { catchOwnRoot, freshRoot } from './roots.js';
import { NodeSelection } from './selection.js';
import { watchSnapshots } from './snapshots.js';
import { hasOpenHook, hasOpenTest, hookFailure, type Root, releaseFunctions } from './tree.js';

/** Runs node:test files, one after the other. A file is over when the event loop drains, as in its own process. */
export class NodeHost {
  readonly #session: Session<NodeSettings>;
  #run: FileRun | undefined;
  #cleaner: NodeCleaner | undefined;
  /** The root that Node made itself, and the one used last. */
  #roots: { readonly own: Root; latest: Root } | undefined;
  #lateErrors = 0;
  /** The process is ending through `process.exit`, and not because the event loop drained. */
  #wasToldToExit = false;

  constructor(session: Session<NodeSettings>) {
    this.#session = session;
    // The first file begins before the user's preloads, which may register hooks or throw.
    this.#begin();
    observeCalls(process, 'exit', () => (this.#wasToldToExit = true));
    catchOwnRoot(guarded((root) => this.#adopt(root)));
    afterProcessEvent('uncaughtException', (error) => this.#afterUncaught(error));
    afterProcessEvent('unhandledRejection', (error) => this.#afterUncaught(error));
    afterProcessEvent(FATAL_ERROR, (error) => this.#afterFatal(error));
    afterProcessEvent('beforeExit', () => this.#afterDrain());
    afterProcessEvent('exit', (code) => this.#atExit(process.exitCode ?? code));
    watchLingering(session.order.leakTimeoutMs, {
      idleState: () => this.#idleState(),
      whileIdle: () => this.#cleaner?.hastenEnd?.(session.order.leakTimeoutMs),
      send: (record) => session.send(record),
      fail: (message) => this.#fail(message),
      end: () => void Promise.resolve(this.#run?.root?.harness.teardown(true)).finally(() => exit()),
    });
  }

  start(): void {
    const { shared, settings } = this.#session.order;
    const begin = (): void => {
      if (shared) this.#cleaner = createCleaner(this.#run?.root);
      this.#run?.entry.load();
    };
    try {
      if (settings.bootstrap) load(settings.bootstrap);
    } catch (error) {
      if (!/^ERR_REQUIRE_(ASYNC_MODULE|ESM)$/.test((error as NodeJS.ErrnoException)?.code ?? '')) throw error;
      void import(pathToFileURL(settings.bootstrap as string).href).then(() => setImmediate(begin));
      return;
    }
    begin();
  }

  #begin(): FileRun {
    const order = this.#session.nextFileSync() ?? exit(0);
    const file = this.#session.order.settings.compiled?.[order.absolutePath] ?? order.absolutePath;
    const firstAsyncId = this.#cleaner ? new AsyncResource('paralane').asyncId() : 0;
    const selection = order.selection && new NodeSelection(order, (record) => this.#session.send(record));
    this.#run = { order, entry: new MainModule(file), selection, startedAt: now(), firstAsyncId };
    return this.#run;
  }

  #adopt(root: Root): void {
    const run = this.#run;
    if (!run) return;
    this.#roots = { own: this.#roots?.own ?? root, latest: root };
    this.#lateErrors = 0;
    const { config } = root.harness;
    // Node 24 would obey `only` without --test-only here, which it never does under `node --test`.
    if (config) root.harness.isFilteringByOnly = config.only;
    root.timeout = this.#session.order.settings.testTimeoutMs ?? root.timeout;
    run.root = root;
    run.selection?.attach(root);
    if (this.#session.order.inspect) liftTimeouts(root);
    watchSnapshots(root, run.order, (record) => this.#session.send(record));
    run.results = new ResultSender(root, run.order.absolutePath, (record) => this.#send(run, record));
  }

  #send(run: FileRun, record: ChildRecord): void {
    if (run === this.#run) this.#session.send(record);
    else this.#fail(new Error('A test was registered through something that an earlier file had left behind.'));
  }

  #fail(error: unknown): void {
    if (!this.#run) return;
    this.#run.hasError = true;
    this.#session.sendError(error);
  }

  /**
   * Reports an uncaught error from a test that has ended. For such an error, Node only adds a diagnostic to the root.
   */
  #afterUncaught(error: unknown): void {
    const lateErrors = this.#run?.root?.diagnostics.filter((text) => /generated asynchronous activity/.test(text));
    if (!lateErrors || lateErrors.length === this.#lateErrors) return;
    this.#lateErrors = lateErrors.length;
    this.#fail(error);
  }

  #afterFatal(error: unknown): void {
    this.#fail(error);
    const root = this.#run?.root;
    if (root && hasOpenTest(root) && root.subtests.some((test) => test.startTime !== null)) this.#endAsCrash();
    else this.#end(false);
  }

  #idleState(): ReturnType<LingerOptions['idleState']> {
    const run = this.#run;
    return !run || isRunning(run) ? undefined : { file: run.order.id, tests: run.root?.subtests.length ?? 0 };
  }

  #afterDrain(): void {
    const run = this.#run;
    if (!run || !this.#cleaner || run.order.last || run.retired) return;
    if (!run.hasDrained && process.listenerCount('beforeExit') <= 1) {
      run.hasDrained = true;
      setImmediate(() => {});
      return;
    }
    this.#reportHookFailure(run);
    const force = this.#session.order.neverRetires === true;
    if (isRunning(run)) run.retired = 'the file never came to its end';
    else if (!force && (hasFailed(run) || process.exitCode)) run.retired = 'the file failed';
    else run.retired = this.#cleaner.clean(run.root, force);
    if (run.retired === UNSUPPORTED_NODE) {
      const message = `Each file gets a process: ${UNSUPPORTED_NODE}.`;
      this.#session.send({ type: 'note', note: { kind: 'warning', message } });
    }
    // A retired process exits as it would have alone, so that its listeners and its exit code count.
    if (run.retired) return;

    if (process.exitCode && !hasFailed(run)) this.#fail(`The file set the exit code to ${process.exitCode}.`);
    process.exitCode = undefined;
    this.#countScript(run);
    if (run.root && !force) releaseFunctions(run.root);
    this.#end(true);
    const next = this.#begin();
    setImmediate(() => {
      if (this.#roots) this.#adopt(freshRoot(this.#roots.own, this.#roots.latest, next.entry.file));
      next.entry.load();
    });
  }

  #atExit(code: unknown): void {
    const run = this.#run;
    if (!run) return;
    run.results?.reportHeldBack();
    if (wouldCutShort(run) || isInLeftover(run)) {
      this.#endAsCrash();
      return;
    }
    this.#reportHookFailure(run);
    if (!this.#wasToldToExit && !hasFailed(run) && run.root && hasOpenHook(run.root)) {
      this.#fail('A top-level hook never ended: it waits for a promise or a callback, and nothing is left to run.');
    }
    if (!Number(code)) this.#countScript(run);
    this.#end(false);
  }

  #reportHookFailure(run: FileRun): void {
    const failure = !hasFailed(run) && run.root && hookFailure(run.root);
    if (failure) this.#fail((failure as Error).cause ?? failure);
  }

  /** Reports a script that registers no test as one passed test, as `node --test` does. */
  #countScript(run: FileRun): void {
    if (hasTests(run) || hasFailed(run)) return;
    const { order, startedAt } = run;
    const name = [projectPath(this.#session.order.root, order.absolutePath)];
    const durationMs = Number(now() - startedAt) / 1e6;
    this.#session.send({ type: 'test-end', test: { name, outcome: 'passed', durationMs } });
  }

  #end(reusable: boolean): void {
    this.#run?.selection?.finish();
    if (this.#session.order.forbidOnly && this.#run?.root && hasFocusedTest(this.#run.root))
      this.#session.send(FOCUS_ERROR);
    if (this.#run) this.#session.endFile(reusable, this.#run.retired);
    this.#run = undefined;
  }

  /** Ends the file without its final record, so that the parent reports a crash. */
  #endAsCrash(): void {
    this.#session.flushProbes();
    this.#run = undefined;
  }
}
