import { pathToFileURL } from 'node:url';
import { distPath } from '../../../core/dist-path.js';
import type { RunMessage } from '../../../core/protocol/records.js';
import type { TestName } from '../../../core/results.js';
import { describeLeak } from '../../../host/leaks.js';
import type { Leftovers } from '../../../host/module-runner/leftovers.js';
import { memoryReason } from '../../../host/module-runner/memory.js';
import { moduleGraphInputs } from '../../../host/module-runner/module-inputs.js';
import type { Session } from '../../../host/session.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { VitestSettings, WorkerSpec } from '../protocol.js';
import { type Driver, startDriver } from './driver.js';
import { MainProcess } from './main-process.js';
import { fromVitestError, ResultSender, type Task } from './results.js';
import type { RpcClient } from './rpc.js';
import { type CurrentFile, hookSelection } from './selection.js';
import { ProcessReset, type Runner } from './sharing/process-reset.js';

/** The reason why this kind of worker can run only one file a process, if there is one. */
function singleFileReason({ isolates, environment, config }: WorkerSpec): string | undefined {
  if (!isolates) return undefined;
  if (environment.name !== 'node') return `the ${environment.name} environment can't be reset`;
  if (config.snapshotOptions.updateSnapshot === 'all') return 'snapshots are being updated';
  const isNative = (config.experimental as { viteModuleRunner?: boolean } | undefined)?.viteModuleRunner === false;
  return isNative ? "Node's own modules can't be reset" : undefined;
}

/** Vitest's worker for one project and environment, in this process. */
export class VitestHost {
  readonly #session: Session<VitestSettings>;
  readonly #rpc: RpcClient;
  readonly #worker: WorkerSpec;
  readonly #main: MainProcess;
  readonly #leftovers: Leftovers;
  #driver: Driver | undefined;
  #reset: ProcessReset | undefined;
  #results: ResultSender | undefined;
  #current!: CurrentFile;

  constructor(session: Session<VitestSettings>, rpc: RpcClient, worker: WorkerSpec, leftovers: Leftovers) {
    this.#session = session;
    this.#rpc = rpc;
    this.#worker = worker;
    this.#leftovers = leftovers;
    this.#main = new MainProcess(session, rpc, worker);
  }

  async run(file: RunMessage, context: object, prefix: TestName): Promise<void> {
    const session = this.#session;
    const main = this.#main;
    const { coverage, inputs } = session.order;
    Object.assign(main, { files: [], fileId: file.id, hasCoverage: false });
    this.#current = { message: file, prefix };
    this.#results = new ResultSender((record) => session.send(record), prefix);
    this.#rpc.keepAlive(true);
    this.#driver ??= await this.#start();
    await this.#driver.run(context);
    await main.settle();
    this.#results.finish(main.files);

    if (coverage && !main.hasCoverage) session.handOver('istanbul', {});
    if (inputs) {
      const paths = [file.absolutePath, ...this.#worker.configFiles, ...main.modules.used];
      session.handOver('inputs', moduleGraphInputs(paths));
    }
    // Without isolation, a module that an earlier file loaded is not asked for again.
    if (this.#worker.isolates) main.modules.used.clear();
  }

  /** Gets ready for another file. Resolves to the reason why it can't, if there is one. */
  async reset(): Promise<string | undefined> {
    if (!this.#worker.isolates) return memoryReason();
    const reason = singleFileReason(this.#worker) ?? (this.#reset ? await this.#reset.reset() : 'it never started');
    if (reason) return reason;
    this.#rpc.keepAlive(false);
    await this.#leftovers.settle(0);
    const isBusy = this.#leftovers.hasHandles || this.#leftovers.hasTimers;
    return isBusy ? 'the file left something running' : memoryReason();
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
    if (holders.length > 0)
      this.#session.send({ type: 'note', note: { kind: 'leak', message: describeLeak(holders) } });
    this.#rpc.keepAlive(true);
    await this.#main.settle();
  }

  async #start(): Promise<Driver> {
    const { vitest, major } = this.#session.order.settings;
    const version3 = pathToFileURL(distPath('host/vitest-3.mjs')).href;
    const start = major === 3 ? ((await import(version3)).startDriver as typeof startDriver) : startDriver;
    const onRunner = ({ prototype }: { prototype: object }): void => this.#hookRunner(prototype);
    return start({ vitest, worker: this.#worker, answer: this.#main.answer, onRunner });
  }

  /** Reports from the runner's hooks. The worker's own updates come every 100 ms, too late to name a test that crashes. */
  #hookRunner(runner: object): void {
    for (const hook of ['onBeforeRunSuite', 'onBeforeRunTask', 'onAfterRunTask', 'onAfterRunSuite']) {
      wrapMethod<[Task]>(runner, hook, async (proceed, [task]) => {
        await proceed();
        this.#results?.[hook.startsWith('onBefore') ? 'begin' : 'end'](task);
      });
    }
    hookSelection(
      runner,
      () => this.#current,
      (record) => this.#session.send(record),
    );
    let imports = 0;
    wrapMethod<[string, string]>(runner, 'importFile', (proceed, [, source], self) => {
      if (imports++ === 0) this.#beforeUserCode(self as Runner);
      if (source === 'collect') this.#reset?.beginTestFile();
      return proceed();
    });
  }

  /** Runs after Vitest has saved the real timers for its own use, so only the timers of tests are watched. */
  #beforeUserCode(runner: Runner): void {
    this.#leftovers.watchTimers(globalThis);
    const isShared = this.#session.order.shared && this.#worker.isolates && !singleFileReason(this.#worker);
    if (isShared) this.#reset = new ProcessReset(runner, this.#session.order.coverage !== undefined);
  }
}
