import { AsyncResource } from 'node:async_hooks';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { projectPath } from '../../../core/paths.js';
import type { ChildRecord } from '../../../core/protocol/records.js';
import { watchLingering } from '../../../host/lingering.js';
import { MainModule } from '../../../host/main-module.js';
import { afterProcessEvent, FATAL_ERROR } from '../../../host/process-events.js';
import type { Session } from '../../../host/session.js';
import type { NodeSettings } from '../protocol.js';
import { Reuse, UNFAMILIAR } from './cleaner.js';
import { hasFailed, hasTests, isAtWork, isInLeftover, type Turn, wouldCutShort } from './file-run.js';
import { Results } from './results.js';
import { catchOwnRoot, freshRoot } from './roots.js';
import { hasOpenHook, hasOpenTest, hookFailure, type Root } from './tree.js';

const { setImmediate, queueMicrotask } = globalThis;
const { bigint: now } = process.hrtime;
const exit = process.exit.bind(process);

/** Runs node:test files, one after the other. A file is over when the event loop drains, as in its own process. */
export class NodeHost {
  readonly #session: Session<NodeSettings>;
  #turn: Turn | undefined;
  #reuse: Reuse | undefined;
  /** The root that Node made itself, and the one used last. */
  #roots: { readonly own: Root; latest: Root } | undefined;
  #lateErrors = 0;
  /** The process ends by a call, and not for want of work. */
  #wasToldToExit = false;

  constructor(session: Session<NodeSettings>) {
    this.#session = session;
    // Before the user's preloads, which may register hooks or throw.
    this.#begin();
    process.exit = new Proxy(process.exit, {
      apply: (target, self, args) => {
        this.#wasToldToExit = true;
        return Reflect.apply(target, self, args);
      },
    });
    catchOwnRoot((root) => this.#adopt(root));
    afterProcessEvent('uncaughtException', (error) => this.#afterUncaught(error));
    afterProcessEvent('unhandledRejection', (error) => this.#afterUncaught(error));
    afterProcessEvent(FATAL_ERROR, (error) => this.#afterFatal(error));
    afterProcessEvent('beforeExit', () => this.#afterDrain());
    afterProcessEvent('exit', (code) => this.#atExit(process.exitCode ?? code));
    watchLingering(session.order.leakTimeoutMs, {
      idleState: () => this.#idleState(),
      note: (note) => session.send({ type: 'note', note }),
      end: () => void Promise.resolve(this.#turn?.root?.harness.teardown(true)).finally(() => exit()),
    });
  }

  start(): void {
    const { shared, settings } = this.#session.order;
    const begin = (): void => {
      if (shared) this.#reuse = new Reuse(this.#turn?.root);
      this.#turn?.entry.load();
    };
    try {
      if (settings.bootstrap) createRequire(import.meta.url)(settings.bootstrap);
    } catch (error) {
      if (!/^ERR_REQUIRE_(ASYNC_MODULE|ESM)$/.test((error as NodeJS.ErrnoException)?.code ?? '')) throw error;
      void import(pathToFileURL(settings.bootstrap as string).href).then(() => setImmediate(begin));
      return;
    }
    begin();
  }

  #begin(): Turn {
    const order = this.#session.nextFileSync() ?? exit(0);
    const firstAsyncId = this.#reuse ? new AsyncResource('paralane').asyncId() : 0;
    this.#turn = { order, entry: new MainModule(order.absolutePath), startedAt: now(), firstAsyncId };
    return this.#turn;
  }

  #adopt(root: Root): void {
    const turn = this.#turn;
    if (!turn) return;
    this.#roots = { own: this.#roots?.own ?? root, latest: root };
    this.#lateErrors = 0;
    const { config } = root.harness;
    // Without this, Node 24 obeys `only` unasked, which it never does under `node --test`.
    if (config) root.harness.isFilteringByOnly = config.only;
    root.timeout = this.#session.order.settings.testTimeoutMs ?? root.timeout;
    root.reporter.once('test:enqueue', () => queueMicrotask(() => turn.entry.follow()));
    turn.root = root;
    turn.results = new Results(root, turn.order.absolutePath, (record) => this.#send(turn, record));
  }

  #send(turn: Turn, record: ChildRecord): void {
    if (turn === this.#turn) this.#session.send(record);
    else this.#fail(new Error('A test was registered through something that an earlier file had left behind.'));
  }

  #fail(error: unknown): void {
    if (!this.#turn) return;
    this.#turn.hasError = true;
    this.#session.sendError(error);
  }

  /** Node fails the test that caused the error. Where that has ended, it only leaves a remark on the root. */
  #afterUncaught(error: unknown): void {
    const remarks = this.#turn?.root?.diagnostics.filter((text) => /generated asynchronous activity/.test(text));
    if (!remarks || remarks.length === this.#lateErrors) return;
    this.#lateErrors = remarks.length;
    this.#fail(error);
  }

  #afterFatal(error: unknown): void {
    this.#fail(error);
    const root = this.#turn?.root;
    if (root && hasOpenTest(root) && root.subtests.some((test) => test.startTime !== null)) this.#abandon();
    else this.#end(false);
  }

  #idleState(): string | undefined {
    const turn = this.#turn;
    // A loader may take its time over the entry point, but not this long.
    if (turn && now() - turn.startedAt > 2e9) turn.entry.follow();
    // With no test so far, the file may be waiting for something before it registers them.
    if (!turn || !hasTests(turn) || isAtWork(turn)) return undefined;
    return `${turn.order.id} ${turn.root?.subtests.length}`;
  }

  #afterDrain(): void {
    const turn = this.#turn;
    const reuse = this.#reuse;
    if (!turn || !reuse || turn.order.last || turn.retired) return;
    if (!turn.hasDrained && process.listenerCount('beforeExit') <= 1) {
      turn.hasDrained = true;
      turn.entry.follow();
      setImmediate(() => {});
      return;
    }
    this.#reportHookFailure(turn);
    if (isAtWork(turn)) turn.retired = 'the file never came to its end';
    else if (this.#session.order.neverRetires) reuse.forceClean(turn.root);
    else turn.retired = hasFailed(turn) || process.exitCode ? 'the file failed' : reuse.clean(turn.root);
    if (turn.retired === UNFAMILIAR) {
      this.#session.send({
        type: 'note',
        note: { kind: 'warning', message: `Each file gets a process: ${UNFAMILIAR}.` },
      });
    }
    // The process now exits as it would have alone, so that its listeners and its exit code have their say.
    if (turn.retired) return;

    if (process.exitCode && !hasFailed(turn)) this.#fail(`The file set the exit code to ${process.exitCode}.`);
    process.exitCode = undefined;
    this.#countScript(turn);
    this.#end(true);
    const next = this.#begin();
    setImmediate(() => {
      if (this.#roots) this.#adopt(freshRoot(this.#roots.own, this.#roots.latest, next.order.absolutePath));
      next.entry.load();
    });
  }

  #atExit(code: unknown): void {
    const turn = this.#turn;
    if (!turn) return;
    turn.results?.reportHeldBack();
    if (wouldCutShort(turn) || isInLeftover(turn)) {
      this.#abandon();
      return;
    }
    this.#reportHookFailure(turn);
    if (!this.#wasToldToExit && !hasFailed(turn) && turn.root && hasOpenHook(turn.root)) {
      this.#fail('A top-level hook never ended: it waits for a promise or a callback, and nothing is left to run.');
    }
    if (!Number(code)) this.#countScript(turn);
    this.#end(false);
  }

  #reportHookFailure(turn: Turn): void {
    const failure = !hasFailed(turn) && turn.root && hookFailure(turn.root);
    if (failure) this.#fail((failure as Error).cause ?? failure);
  }

  /** To `node --test`, a script that registers no test is one. */
  #countScript(turn: Turn): void {
    if (hasTests(turn) || hasFailed(turn)) return;
    const { order, startedAt } = turn;
    const name = [projectPath(this.#session.order.root, order.absolutePath)];
    const durationMs = Number(now() - startedAt) / 1e6;
    this.#session.send({ type: 'test-end', test: { name, outcome: 'passed', durationMs } });
  }

  #end(reusable: boolean): void {
    if (this.#turn) this.#session.endFile(reusable, this.#turn.retired);
    this.#turn = undefined;
  }

  /** With no final record, the parent reports a crash. */
  #abandon(): void {
    this.#session.flushProbes();
    this.#turn = undefined;
  }
}
