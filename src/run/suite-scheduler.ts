// Starts each suite before its files run and stops it afterwards, with its global setup and teardown.
import type { Artifact } from '../core/protocol/records.js';
import { unstartedResult } from '../core/results.js';
import type { TestFile } from '../core/test-file.js';
import type { Engine } from '../engine/engine.js';
import type { EngineSuite } from '../engine/settings.js';
import { asProblem } from '../engine/shell-step.js';
import type { RunFacts, StartedSuite } from '../runners/runner.js';
import type { RunContext } from './context.js';
import type { PlannedSuite } from './run-plan.js';
import { mustWait } from './suite-order.js';

export interface SchedulerSettings {
  readonly engine: Engine;
  /** The engine's map, which gains each suite as it starts. */
  readonly engineSuites: Map<string, EngineSuite>;
  readonly pipelineCount: number;
  factsFor(planned: PlannedSuite): RunFacts;
  /** Gets what a suite hands over as it stops. */
  accept(artifacts: readonly Artifact[]): void;
}

/** How many files make up for starting a shared process. */
const FILES_PER_PROCESS = 10;

interface Slot {
  readonly planned: PlannedSuite;
  state: 'stopped' | 'starting' | 'running' | 'stopping';
  started?: StartedSuite;
  /** Why its files can't run. */
  failure?: string;
  /** The files that wait for it to start. */
  readonly waiting: TestFile[];
  /** The ids of its files that are with the engine. */
  readonly unfinished: Set<string>;
  /** The artifacts that only its runner can merge. */
  readonly artifacts: Artifact[];
}

/** Files that need each other keep the order of discovery, and share their process whatever they ask for. */
function withTiedFirst(files: readonly TestFile[], { planned, started }: Slot): readonly TestFile[] {
  if (!started?.host.needsOneProcess) return files;
  const place = new Map(planned.discovery.files.map(({ absolutePath }, index) => [absolutePath, index]));
  const placeOf = (file: TestFile): number => place.get(file.absolutePath) ?? place.size;
  const own = files.filter((file) => file.suite === planned.suite.name).sort((a, b) => placeOf(a) - placeOf(b));
  const others = files.filter((file) => file.suite !== planned.suite.name);
  return [...own.map((file) => ({ ...file, isolate: false, parts: undefined })), ...others];
}

/**
 * After `startAll`, every suite runs until `stopAll`. Otherwise a suite starts when the engine is about to run out of
 * files, and is stopped once its files are done and another suite waits.
 */
export class SuiteScheduler {
  readonly #run: RunContext;
  readonly #settings: SchedulerSettings;
  /** By name, in the order in which they are to start. */
  readonly #slots: Map<string, Slot>;
  readonly #changes = new Set<Promise<void>>();
  /** Whether some suite could start, and only waits for room. */
  #hasBacklog = false;
  #onChange: (() => void) | undefined;

  constructor(run: RunContext, suites: readonly PlannedSuite[], settings: SchedulerSettings) {
    this.#run = run;
    this.#settings = settings;
    const slotOf = (planned: PlannedSuite): Slot => ({
      planned,
      state: 'stopped',
      waiting: [],
      unfinished: new Set(),
      artifacts: [],
    });
    this.#slots = new Map(suites.map((planned) => [planned.suite.name, slotOf(planned)]));
    run.listen((event) => {
      if (event.type !== 'file-finished') return;
      this.#slots.get(event.result.suite)?.unfinished.delete(event.result.id);
      // The engine is in the middle of its own work when it emits.
      if (this.#all.some(({ waiting }) => waiting.length > 0)) queueMicrotask(() => this.#advance());
    });
  }

  get #all(): Slot[] {
    return [...this.#slots.values()];
  }

  /** Rejects if a global setup fails. */
  async startAll(): Promise<void> {
    for (const slot of this.#all) await this.#start(slot);
  }

  add(files: readonly TestFile[]): void {
    const slotOf = (file: TestFile): Slot => this.#slots.get(file.suite) as Slot;
    const ready = files.filter((file) => slotOf(file).state === 'running');
    for (const file of files) if (slotOf(file).state !== 'running') slotOf(file).waiting.push(file);
    for (const file of ready) slotOf(file).unfinished.add(file.id);
    this.#settings.engine.add(this.#all.reduce<readonly TestFile[]>(withTiedFirst, ready));
    this.#advance();
  }

  collect(artifacts: readonly Artifact[], suite: string | undefined): void {
    for (const { planned, started, artifacts: own } of this.#all) {
      if ((suite ?? planned.suite.name) === planned.suite.name)
        own.push(...artifacts.filter(({ kind }) => kind === started?.mergesArtifacts));
    }
  }

  /** Resolves when every file that was added is with the engine. */
  async settle(): Promise<void> {
    this.#advance();
    while (this.#changes.size > 0 || this.#all.some(({ waiting }) => waiting.length > 0)) {
      await new Promise<void>((resolve) => {
        this.#onChange = resolve;
      });
    }
  }

  /** Throws if a global setup that ran in a test process has failed. */
  checkSetups(): void {
    for (const { started } of this.#all) started?.checkSetup?.();
  }

  async stopAll(): Promise<void> {
    for (const slot of this.#all.reverse()) await this.#stop(slot);
  }

  #advance(): void {
    const { engine } = this.#settings;
    const all = this.#all;
    for (const slot of all.filter(({ waiting }) => waiting.length > 0)) {
      // A stopped engine gives each file its result without a suite.
      if (engine.isStopped) engine.add(slot.waiting.splice(0));
      for (const file of slot.failure ? slot.waiting.splice(0) : []) {
        this.#run.emit({ type: 'file-finished', result: unstartedResult(file, 'not-run', slot.failure as string) });
      }
    }
    const wanted = all.filter(({ state, waiting }) => state === 'stopped' && waiting.length > 0);
    for (const slot of wanted.length > 0 ? all : []) {
      if (slot.state === 'running' && slot.unfinished.size === 0)
        this.#change(slot, 'stopping', () => this.#retire(slot));
    }
    const hadBacklog = this.#hasBacklog;
    this.#hasBacklog = this.#startWhileRoom(wanted);
    // The limits have risen, so the engine may have more to start.
    if (hadBacklog && !this.#hasBacklog) engine.add([]);
    this.#onChange?.();
  }

  /** Says whether a suite is left that could have started. */
  #startWhileRoom(wanted: readonly Slot[]): boolean {
    for (const slot of wanted) {
      const active = this.#all.filter(({ state }) => state !== 'stopped');
      const isBlocked =
        [...active, ...wanted].some(({ planned }) => mustWait(slot.planned, planned)) ||
        active.some(({ planned }) => mustWait(planned, slot.planned));
      if (isBlocked) continue;
      this.#hasBacklog = true;
      // One file more than the pipelines can take, so that a suite's start is hidden behind the last files of another.
      if (active.reduce((sum, each) => sum + this.#demandOf(each), 0) > this.#settings.pipelineCount) return true;
      this.#change(slot, 'starting', () => this.#startInTurn(slot));
    }
    return false;
  }

  /** How many pipelines a suite can keep busy. One that is ending still holds its processes, and counts as one. */
  #demandOf(slot: Slot): number {
    return Math.min(slot.waiting.length + slot.unfinished.size || 1, this.#limitOf(slot));
  }

  #limitOf({ planned: { workerLimit = Infinity, chunkSize }, started, waiting, unfinished }: Slot): number {
    if (started?.host.needsOneProcess) return 1;
    const own = this.#run.config.parallel === 'auto' ? Math.max(1, workerLimit) : Infinity;
    if (chunkSize === 1 || !this.#hasBacklog) return own;
    // Each pipeline that joins a suite starts a process for it. While other suites can fill them, a small one needs few.
    return Math.min(own, Math.ceil((waiting.length + unfinished.size || 1) / FILES_PER_PROCESS));
  }

  /** Other suites have run by now, so a failure is a problem of the run and no error of usage. */
  #change(slot: Slot, state: Slot['state'], work: () => Promise<void>): void {
    slot.state = state;
    const change = work()
      .catch(async (error) => {
        this.#run.problems.push(asProblem(error));
        slot.failure = 'Its suite could not be started.';
        await this.#stop(slot);
      })
      .finally(() => {
        this.#changes.delete(change);
        this.#advance();
      });
    this.#changes.add(change);
  }

  async #startInTurn(slot: Slot): Promise<void> {
    if (await this.#run.tasks.runBefore(slot.planned.phase)) await this.#start(slot);
    else slot.failure = 'The script had failed before this command.';
    if (slot.started) this.add(slot.waiting.splice(0));
    else slot.state = 'stopped';
  }

  async #start(slot: Slot): Promise<void> {
    const { planned } = slot;
    const facts = this.#settings.factsFor(planned);
    slot.started = await this.#run.unlessInterrupted(() => planned.start(facts));
    if (!slot.started) return;
    const { host } = slot.started;
    const env = { ...planned.npmVariables, ...planned.suite.env, ...slot.started.env };
    const limitNow = (): number => this.#limitOf(slot);
    this.#settings.engineSuites.set(planned.suite.name, {
      ...{ host, env, coverage: facts.coverage },
      chunkSize: host.needsOneProcess ? 'auto' : planned.chunkSize,
      get limit() {
        return limitNow();
      },
    });
    slot.state = 'running';
  }

  async #retire(slot: Slot): Promise<void> {
    await this.#settings.engine.drain(slot.planned.suite.name);
    slot.started?.checkSetup?.();
    await this.#stop(slot);
  }

  async #stop(slot: Slot): Promise<void> {
    const { started } = slot;
    slot.started = undefined;
    try {
      const accept = (artifacts: readonly Artifact[]): void =>
        this.#settings.accept(artifacts.map((artifact) => ({ ...artifact, suite: slot.planned.suite.name })));
      if (started) accept((await started.stop?.(slot.artifacts.splice(0), accept)) ?? []);
    } catch (error) {
      const { cwd } = slot.planned.suite;
      this.#run.problems.push(`${cwd ? `${cwd}: ` : ''}${asProblem(error)}`);
    }
    // At the end of a run, its scope ends all helper processes at once.
    if (slot.state !== 'running') await slot.planned.suspend();
    slot.state = 'stopped';
  }
}
