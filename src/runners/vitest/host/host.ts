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
import type { VitestSettings } from '../protocol.js';
import { type Driver, startDriver } from './driver.js';
import { MainProcess } from './main-process.js';
import { type Runner, Sharing } from './process-reset.js';
import { fromVitestError, Results, type Task } from './results.js';
import type { Habits, Link, Worker } from './rpc.js';

/** Why a process of this kind can take only one file. */
function soleFileReason({ isolates, environment, config }: Worker): string | undefined {
  if (!isolates) return undefined;
  if (environment.name !== 'node') return `the ${environment.name} environment can't be reset`;
  if (config.snapshotOptions.updateSnapshot === 'all') return 'snapshots are being updated';
  const isNative = (config.experimental as { viteModuleRunner?: boolean } | undefined)?.viteModuleRunner === false;
  return isNative ? "Node's own modules can't be reset" : undefined;
}

/** Vitest's worker for one project and environment, in this process. */
export class VitestHost {
  readonly #session: Session<VitestSettings>;
  readonly #link: Link;
  readonly #worker: Worker;
  readonly #habits: Habits;
  readonly #main: MainProcess;
  readonly #leftovers: Leftovers;
  #driver: Driver | undefined;
  #sharing: Sharing | undefined;
  #results: Results | undefined;
  #hasLoadedCode = false;

  constructor(session: Session<VitestSettings>, link: Link, worker: Worker, habits: Habits, leftovers: Leftovers) {
    this.#session = session;
    this.#link = link;
    this.#worker = worker;
    this.#habits = habits;
    this.#leftovers = leftovers;
    this.#main = new MainProcess(session, link, worker, habits);
  }

  async run(file: RunMessage, context: object, prefix: TestName): Promise<void> {
    const session = this.#session;
    const main = this.#main;
    const { coverage, inputs } = session.order;
    Object.assign(main, { files: [], fileId: file.id, hasCoverage: false });
    this.#results = new Results((record) => session.send(record), prefix);
    this.#link.holdProcess(true);
    this.#driver ??= await this.#start();
    await this.#driver.run(context);
    await main.settle();
    this.#results.finish(main.files);

    if (coverage && !main.hasCoverage) session.handOver('istanbul', {});
    if (inputs) {
      const paths = [file.absolutePath, ...this.#habits.configFiles, ...main.modules.used];
      session.handOver('inputs', moduleGraphInputs(paths));
    }
    // Without isolation, a module that an earlier file loaded is not asked for again.
    if (this.#worker.isolates) main.modules.used.clear();
  }

  /** Gets ready for another file. Resolves to the reason why it can't, if there is one. */
  async reset(): Promise<string | undefined> {
    if (!this.#worker.isolates) return memoryReason();
    const reason = soleFileReason(this.#worker) ?? (this.#sharing ? await this.#sharing.reset() : 'it never started');
    if (reason) return reason;
    this.#link.holdProcess(false);
    await this.#leftovers.settle(0);
    const isBusy = this.#leftovers.hasHandles || this.#leftovers.hasTimers;
    return isBusy ? 'the file left something running' : memoryReason();
  }

  /** Tears down the environment and the worker's fixtures, and says what is still running after that. */
  async stop(): Promise<void> {
    const { leakTimeoutMs, settings } = this.#session.order;
    this.#link.holdProcess(true);
    await this.#driver?.stop().catch((thrown) => this.#session.send({ type: 'error', error: fromVitestError(thrown) }));
    await this.#main.settle();
    this.#link.holdProcess(false);
    await this.#leftovers.settle(settings.failOnLeak ? leakTimeoutMs : 0);
    const holders = this.#leftovers.lastingTimers(leakTimeoutMs);
    if (this.#leftovers.hasHandles) holders.push(...this.#leftovers.lastingOthers());
    if (holders.length > 0)
      this.#session.send({ type: 'note', note: { kind: 'leak', message: describeLeak(holders) } });
    this.#link.holdProcess(true);
    await this.#main.settle();
  }

  async #start(): Promise<Driver> {
    const { vitest, major } = this.#session.order.settings;
    const version3 = pathToFileURL(distPath('host/vitest-3.mjs')).href;
    const start = major === 3 ? ((await import(version3)).startDriver as typeof startDriver) : startDriver;
    const onRunner = ({ prototype }: { prototype: object }): void => this.#hookInto(prototype);
    return start({ vitest, worker: this.#worker, answer: this.#main.answer, onRunner });
  }

  /** The worker's own updates come only every 100 ms, which is too late to tell what a crash interrupted. */
  #hookInto(runner: object): void {
    for (const [hook, step] of [
      ['onBeforeRunSuite', 'begin'],
      ['onBeforeRunTask', 'begin'],
      ['onAfterRunTask', 'end'],
      ['onAfterRunSuite', 'end'],
    ] as const) {
      wrapMethod<[Task]>(runner, hook, async (proceed, [task]) => {
        await proceed();
        this.#results?.[step](task);
      });
    }
    wrapMethod<[string, string]>(runner, 'importFile', (proceed, [, source], self) => {
      if (!this.#hasLoadedCode) this.#beforeAnyCode(self as Runner);
      if (source === 'collect') this.#sharing?.beginTestFile();
      return proceed();
    });
  }

  /** Vitest has taken the real timers for itself by now, so only those of tests are watched. */
  #beforeAnyCode(runner: Runner): void {
    this.#hasLoadedCode = true;
    this.#leftovers.watchTimers(globalThis);
    const isShared = this.#session.order.shared && this.#worker.isolates && !soleFileReason(this.#worker);
    if (isShared) this.#sharing = new Sharing(runner, this.#session.order.coverage !== undefined);
  }
}
