import { pathToFileURL } from 'node:url';
import { distPath } from '../../../core/dist-path.js';
import type { RunMessage } from '../../../core/protocol/records.js';
import type { TestName } from '../../../core/results.js';
import { describeLeak, type OpenHandle } from '../../../host/leaks.js';
import type { Leftovers } from '../../../host/module-runner/leftovers.js';
import { memoryReason } from '../../../host/module-runner/memory.js';
import type { Session } from '../../../host/session.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { VitestSettings, WorkerSpec } from '../protocol.js';
import { type Driver, type RunnerApi, startDriver } from './driver.js';
import { Environment } from './environment.js';
import { evaluatorOf, type TestRunner } from './evaluator.js';
import { MainProcess } from './main-process.js';
import { fromVitestError, ResultSender, type Task } from './results.js';
import type { RpcClient } from './rpc.js';
import { handOverRunLog } from './run-log.js';
import { type CurrentFile, hookDebugOptions, hookSelection } from './selection.js';
import { ProcessReset, singleFileReason, type WorkerParts } from './sharing/process-reset.js';

/** Vitest's worker for one project and environment, in this process. */
export class VitestHost {
  readonly #session: Session<VitestSettings>;
  readonly #rpc: RpcClient;
  readonly #worker: WorkerSpec;
  readonly #main: MainProcess;
  readonly #leftovers: Leftovers;
  readonly #environment: Environment;
  #loading: Promise<Driver> | undefined;
  #driver: Driver | undefined;
  /** What resets the process between files, or the reason why nothing can. */
  #reset: ProcessReset | string = 'it never started';
  #results: ResultSender | undefined;
  #current!: CurrentFile;

  constructor(session: Session<VitestSettings>, rpc: RpcClient, worker: WorkerSpec, leftovers: Leftovers) {
    this.#session = session;
    this.#rpc = rpc;
    this.#worker = worker;
    this.#leftovers = leftovers;
    this.#environment = new Environment(session.order.shared && worker.environment.name !== 'node');
    this.#main = new MainProcess(session, rpc, worker);
  }

  /** Starts Vitest's worker, once. */
  load(): Promise<Driver> {
    this.#loading ??= this.#start();
    return this.#loading;
  }

  async run(file: RunMessage, context: object, prefix: TestName): Promise<void> {
    const session = this.#session;
    const main = this.#main;
    const { coverage } = session.order;
    if (!this.#worker.isolates) session.inputs?.keepModules();
    session.inputs?.module(file.absolutePath);
    Object.assign(main, { files: [], calls: [], fileId: file.id, hasCoverage: false });
    this.#current = { message: file, prefix };
    this.#results = new ResultSender((record) => session.send(record), prefix);
    this.#rpc.keepAlive(true);
    this.#driver ??= await this.load();
    if (typeof this.#reset !== 'string') await this.#reset.openWindow();
    await this.#driver.run(context);
    await main.settle();
    this.#results.finish(main.files);
    if (this.#worker.keepsLogs)
      handOverRunLog(session, { project: this.#worker.project, files: main.files, calls: main.calls });
    if (typeof this.#reset !== 'string' && this.#reset.document?.hasSeenStaleNode) {
      session.send({ type: 'unsettled', files: [file.id] });
      await this.#rpc.call('perFilePackages', this.#worker.index, this.#reset.dependencies.perFile);
    }

    if (coverage && !main.hasCoverage) session.handOver('istanbul', {});
  }

  /** Gets ready for another file. Resolves to the reason why it can't, if there is one. */
  async reset(): Promise<string | undefined> {
    if (!this.#worker.isolates) return memoryReason();
    if (typeof this.#reset === 'string') return this.#reset;
    if (this.#reset.document?.hasSeenStaleNode) return "a dependency kept an earlier file's document";
    const { leakTimeoutMs, settings } = this.#session.order;
    this.#rpc.keepAlive(false);
    await this.#leftovers.settle(0);
    // Only `stop` waits to see whether timers end by themselves.
    if (settings.failOnLeak && this.#leftovers.hasTimers) return 'the file left something running';
    const timers = this.#leftovers.lastingTimers(leakTimeoutMs);
    this.#rpc.keepAlive(true);
    const reason = await this.#reset.reset();
    await this.#main.settle();
    this.#rpc.keepAlive(false);
    this.#noteLeak(this.#leftovers.hasTimers ? [] : timers);
    const isBusy = this.#leftovers.hasHandles || this.#leftovers.hasTimers;
    return reason ?? (isBusy ? 'the file left something running' : memoryReason());
  }

  /** Tears down the environment and the worker's fixtures, and says what is still running after that. */
  async stop(): Promise<void> {
    const { leakTimeoutMs, settings } = this.#session.order;
    this.#rpc.keepAlive(true);
    await this.#driver?.stop().catch((thrown) => this.#session.send({ type: 'error', error: fromVitestError(thrown) }));
    await this.#main.settle();
    this.#rpc.keepAlive(false);
    await this.#leftovers.settle(settings.failOnLeak ? leakTimeoutMs : 0);
    const holders = this.#leftovers.lastingTimers(leakTimeoutMs);
    if (this.#leftovers.hasHandles) holders.push(...this.#leftovers.lastingOthers());
    this.#noteLeak(holders);
    this.#rpc.keepAlive(true);
    await this.#main.settle();
  }

  #noteLeak(open: readonly OpenHandle[]): void {
    if (open.length > 0) this.#session.send({ type: 'note', note: { kind: 'leak', message: describeLeak(open) } });
  }

  async #start(): Promise<Driver> {
    const { vitest, major } = this.#session.order.settings;
    const version3 = pathToFileURL(distPath('host/vitest-3.mjs')).href;
    const start = major === 3 ? ((await import(version3)).startDriver as typeof startDriver) : startDriver;
    const onRunner = (api: RunnerApi): void => this.#hookRunner(api);
    return start({ vitest, worker: this.#worker, answer: this.#main.answer, environment: this.#environment, onRunner });
  }

  /** Reports from the runner's hooks. The worker's own updates come every 100 ms, too late to name a test that crashes. */
  #hookRunner({ prototype: runner, getCurrentSuite }: RunnerApi): void {
    for (const hook of ['onBeforeRunSuite', 'onBeforeRunTask', 'onAfterRunTask', 'onAfterRunSuite']) {
      wrapMethod<[Task]>(runner, hook, async (proceed, [task]) => {
        await proceed();
        this.#results?.[hook.startsWith('onBefore') ? 'begin' : 'end'](task);
      });
    }
    hookDebugOptions(runner, this.#session.order);
    hookSelection(
      runner,
      () => this.#current,
      (record) => this.#session.send(record),
    );
    let prepared: Promise<void> | undefined;
    wrapMethod<[string, string]>(runner, 'importFile', async (proceed, [, source], self) => {
      // Setup files may be imported side by side.
      prepared ??= this.#beforeUserCode({
        evaluator: evaluatorOf(self as TestRunner),
        environment: this.#environment,
        getCurrentSuite,
      });
      await prepared;
      if (typeof this.#reset !== 'string') this.#reset.beforeImport(source === 'collect');
      return proceed();
    });
  }

  /** Runs after Vitest has saved the real timers for its own use, so only the timers of tests are watched. */
  async #beforeUserCode(parts: WorkerParts): Promise<void> {
    const { shared, coverage } = this.#session.order;
    this.#leftovers.watchTimers(globalThis);
    // A debugger needs the maps.
    const isInspected = this.#session.order.inspect || process.execArgv.some((flag) => flag.startsWith('--inspect'));
    if (!isInspected) this.#main.modules.deferSourceMaps(parts.evaluator);
    if (!shared || !this.#worker.isolates) return;
    this.#reset = singleFileReason(this.#worker, parts) ?? new ProcessReset(this.#worker, parts);
    const usesV8 = coverage && this.#worker.config.coverage?.provider === 'v8';
    if (usesV8 && typeof this.#reset !== 'string') await this.#reset.keepCounting();
  }
}
