import { type FileResult, isFailure, unstartedResult } from '../core/results.js';
import type { TestFile } from '../core/test-file.js';
import { plural } from '../core/text.js';
import { hasSpareMemory, idleMeter } from '../process/capacity.js';
import type { LateResultListener } from './chunk.js';
import { FinalAttempts } from './final-attempts.js';
import {
  type Attempt,
  earlierAttempt,
  fileResult,
  hasUnresolvedFailure,
  type Job,
  nextStep,
  type SplitFile,
  withLateVerdict,
} from './job.js';
import { Pipeline } from './pipeline.js';
import { LASTING_IDLE_READINGS, nextConcurrency, nextStart, usableIdleCores } from './schedule.js';
import { type EngineSettings, type EngineSuite, rerunsAlone } from './settings.js';
import { asProblem } from './shell-step.js';
import { expandParts, hasSnapshotChanges, mergeParts, splitProblem } from './split-file.js';

const IDLE_POLL_MS = 100;
const MAX_UNUSED_MS = 2000;

/** Owns the queue, and gives each file to a pipeline. Every file that is added finishes exactly once. */
export class Engine {
  readonly #settings: EngineSettings;
  readonly #pipelines: Pipeline[];
  readonly #queue: Job[] = [];
  readonly #running = new Map<Pipeline, Job>();
  readonly #results = new Map<string, FileResult>();
  readonly #final = new FinalAttempts();
  /** How many files may run at once. */
  #concurrency: number;
  #idleTimer: NodeJS.Timeout | undefined;
  #failedFiles = 0;
  /** Why no further file starts. */
  #stopped: string | undefined;
  /** An unexpected error, which `finish` throws once every pipeline has ended. */
  #fault: { error: unknown } | undefined;
  #onIdle: (() => void) | undefined;
  readonly #onDispatch: (() => void)[] = [];

  constructor(settings: EngineSettings) {
    this.#settings = settings;
    this.#concurrency = settings.pipelines.initial;
    this.#pipelines = Array.from(
      { length: settings.pipelines.most },
      (_, i) => new Pipeline(i + 1, settings, this.#late),
    );
  }

  add(files: readonly TestFile[]): void {
    const jobs = files.map((file): Job => ({ file, alone: file.isolate, attempts: [] }));
    for (const job of expandParts(jobs, this.#settings.keepOrder)) this.#queue.push(job);
    this.#dispatch();
  }

  /** Whether files that are added from now on are finished without running. */
  get isStopped(): boolean {
    return this.#stopped !== undefined;
  }

  /** Resolves when a suite has no job left, and the processes that waited for more of its files have ended. */
  async drain(suite: string): Promise<void> {
    const hasJobs = (): boolean => [...this.#queue, ...this.#running.values()].some(({ file }) => file.suite === suite);
    // A process that dies as it closes puts files back on the queue.
    do {
      while (hasJobs()) await new Promise<void>((resolve) => this.#onDispatch.push(resolve));
      await Promise.all(this.#pipelines.map((pipeline) => pipeline.warmSuite === suite && pipeline.close()));
      this.#dispatch();
    } while (hasJobs());
  }

  /** Stops the run, and ends the files that are running. */
  interrupt(): void {
    this.#stopped ??= 'The run was interrupted.';
    for (const pipeline of this.#pipelines) pipeline.interrupt();
    this.#dispatch();
  }

  /** Waits for every file, closes the pipelines and tears them down. Resolves to a message for each failed teardown. */
  async finish(): Promise<string[]> {
    // A process that dies as it closes puts files back on the queue.
    do {
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
        this.#dispatch();
      });
      clearInterval(this.#idleTimer);
      await Promise.all(this.#pipelines.map((pipeline) => pipeline.close()));
    } while (this.#queue.length > 0);
    const teardowns = await Promise.allSettled(this.#pipelines.map((pipeline) => pipeline.tearDown()));
    if (this.#fault) throw this.#fault.error;
    return teardowns.flatMap((teardown) => (teardown.status === 'rejected' ? asProblem(teardown.reason) : []));
  }

  #suite(name: string): EngineSuite {
    const suite = this.#settings.suites.get(name);
    if (!suite) throw new Error(`The suite "${name}" was not started.`);
    return suite;
  }

  #dispatch(): void {
    if (this.#stopped) for (const job of this.#queue.splice(0)) this.#abandon(job);
    for (;;) {
      // A pipeline past the concurrency stays unused, unless it was started while the CPU was idle.
      const free = this.#pipelines.filter(
        (p) => !this.#running.has(p) && (p.number <= this.#concurrency || p.warmSuite),
      );
      const start = nextStart({
        queue: this.#queue,
        running: [...this.#running.values()],
        free,
        concurrency: this.#concurrency,
        pipelines: this.#settings.pipelines,
        keepOrder: this.#settings.keepOrder,
        limitOf: (suite) => this.#suite(suite).limit,
        kindOf: ({ file }: Job) => this.#suite(file.suite).host.kindOf?.(file),
      });
      if (!start) break;
      const [job] = this.#queue.splice(start.index, 1) as [Job];
      void this.#runJob(this.#pipelines[start.pipeline - 1] as Pipeline, job);
    }
    for (const resolve of this.#onDispatch.splice(0)) resolve();
    if (this.#queue.length > 0) this.#adaptToIdleCpu();
    else if (this.#running.size === 0) this.#onIdle?.();
  }

  async #runJob(pipeline: Pipeline, job: Job): Promise<void> {
    this.#running.set(pipeline, job);
    try {
      const { file } = job;
      const suite = this.#suite(file.suite);
      const isAnnounced = job.split ? job.split.hasStarted : job.isAnnounced;
      if (job.split) job.split.hasStarted = true;
      if (!isAnnounced) this.#settings.emit({ type: 'file-started', file, pipeline: pipeline.number });
      const attempt = await pipeline.run(file, suite, job.alone && !suite.host.needsOneProcess);
      if (!attempt || (job.split && attempt.outcome === 'not-run')) this.#abandon(job);
      else if (job.split) await this.#afterPart(pipeline, job, job.split, attempt);
      else await this.#afterAttempt(pipeline, job, attempt);
    } catch (error) {
      this.#fault ??= { error };
      this.#stopped ??= 'The run could not go on.';
      this.#abandon(job);
      for (const other of this.#pipelines) other.interrupt();
    }
    this.#running.delete(pipeline);
    // The room that a sleeping file took up is no room for one that works.
    const isHandedOn = !job.file.sleeps || this.#queue[0]?.file.sleeps;
    if (!isHandedOn) this.#concurrency = Math.max(this.#settings.pipelines.initial, this.#concurrency - 1);
    this.#dispatch();
  }

  async #afterPart(pipeline: Pipeline, job: Job, split: SplitFile, attempt: Attempt): Promise<void> {
    // After a failure the file will run whole, so the parts that have not started needn't.
    for (const part of attempt.outcome === 'passed' ? [] : this.#queue.filter((other) => other.split === split)) {
      this.#queue.splice(this.#queue.indexOf(part), 1);
      split.settle(part, undefined);
    }
    const parts = split.settle(job, attempt);
    if (!parts) return;
    if (split.isAbandoned) return this.#abandon(split.whole);
    const problem = splitProblem(parts);
    if (!problem && hasSnapshotChanges(parts)) this.#queue.unshift({ ...split.whole, alone: true, isAnnounced: true });
    else await this.#afterAttempt(pipeline, split.whole, mergeParts(parts, problem));
  }

  async #afterAttempt(pipeline: Pipeline, job: Job, attempt: Attempt): Promise<void> {
    const suite = this.#suite(job.file.suite);
    if (job.rechecks) {
      if (isFailure(attempt.outcome)) this.#late.revise(job.rechecks, attempt);
      return;
    }
    if (attempt.outcome === 'not-run' && hasUnresolvedFailure(job)) return this.#abandon(job);
    const next = nextStep(job, attempt, this.#settings, rerunsAlone(suite, this.#settings));
    // A failure that will be retried does not stop the run yet.
    const stopsRun = attempt.stopsRun && !this.#settings.isQuarantined(job.file.path);
    if (stopsRun && (!next || next === 'repeat')) this.#stopped ??= 'The runner was told to stop early.';
    if (!next) return this.#finishFile(job, await pipeline.explainCrash(job.file, suite, attempt));

    this.#settings.emit({ type: 'file-requeued', file: job.file, attempt: earlierAttempt({ ...attempt, next }) });
    const again: Job = { file: job.file, alone: true, attempts: [...job.attempts, { ...attempt, next }] };
    // A host that needs one process for all files can run a file a second time only in a new process.
    if (suite.host.needsOneProcess) await pipeline.close();
    if (next === 'repeat') this.#queue.push(again);
    else this.#queue.unshift(again);
  }

  /** Finishes a file that won't run again. One that was waiting for a retry keeps its failure. */
  #abandon(job: Job): void {
    if (job.rechecks) return;
    if (job.split) {
      job.split.isAbandoned = true;
      if (job.split.settle(job, undefined)) this.#abandon(job.split.whole);
      return;
    }
    const last = job.attempts.at(-1);
    if (last && hasUnresolvedFailure(job)) this.#finishFile({ ...job, attempts: job.attempts.slice(0, -1) }, last);
    else this.#publish(unstartedResult(job.file, 'not-run', this.#stopped ?? 'The run was interrupted.'));
  }

  #finishFile(job: Job, last: Attempt): void {
    const { result, deciding } = fileResult(job, last);
    const { startupMs, windDownMs, sleptMs, cpuMs } = deciding;
    this.#settings.emit({ type: 'file-timed', file: job.file, times: { startupMs, windDownMs, sleptMs, cpuMs } });
    const { outcome, outlines } = deciding;
    if (job.file.selection) this.#settings.emit({ type: 'file-outlined', file: job.file, outcome, outlines });
    const artifacts = deciding.artifacts.map((artifact) => ({ ...artifact, suite: result.suite }));
    this.#settings.accept(artifacts, result);
    this.#publish(result);
    const rounds = job.attempts.filter(({ next }) => next === 'repeat');
    for (const { key } of [...rounds, last].flatMap((one) => one.parts ?? one)) this.#final.add(key, job.file);
  }

  readonly #late: LateResultListener = {
    revise: (key, late) =>
      this.#final.whenFinal(key, ({ id }) => {
        const previous = this.#results.get(id) as FileResult;
        this.#publish(withLateVerdict(previous, late), previous);
      }),
    recheck: (key) =>
      this.#final.whenFinal(key, (file) => {
        if (this.#results.get(file.id)?.outcome !== 'passed') return;
        this.#queue.unshift({ file, alone: true, attempts: [], rechecks: key, isAnnounced: true });
      }),
  };

  #publish(result: FileResult, previous?: FileResult): void {
    this.#results.set(result.id, isFailure(result.outcome) ? result : { ...result, output: '' });
    const hasJustFailed = isFailure(result.outcome) && !(previous && isFailure(previous.outcome));
    if (hasJustFailed && !this.#settings.isQuarantined(result.path)) this.#failedFiles++;
    const { bail } = this.#settings;
    if (bail && this.#failedFiles >= bail) this.#stopped ??= `The run stopped after ${plural(bail, 'failed file')}.`;
    this.#settings.emit(previous ? { type: 'file-revised', result, previous } : { type: 'file-finished', result });
  }

  #adaptToIdleCpu(): void {
    const { pipelines } = this.#settings;
    if (this.#idleTimer || pipelines.most === pipelines.initial) return;
    const idleCores = idleMeter();
    let readings: number[] = [];
    this.#idleTimer = setInterval(() => {
      const asleep = this.#pipelines.filter((pipeline) => pipeline.isAsleep).length;
      readings = [idleCores(), ...readings].slice(0, LASTING_IDLE_READINGS);
      const files = [...this.#running.values()].map(({ file }) => file);
      const reading = {
        idleCores: usableIdleCores(readings, files),
        running: files.length,
        asleep,
        hasSpareMemory: hasSpareMemory(),
      };
      // Past twice the cores, only a file that is known to sleep earns a pipeline.
      const sleepers = files.filter((file) => file.sleeps).length;
      const most = Math.min(pipelines.most, 2 * pipelines.initial + sleepers);
      this.#concurrency = nextConcurrency(Math.min(most, this.#concurrency), reading, { ...pipelines, most });
      this.#dispatch();
      this.#closeUnusedProcesses();
    }, IDLE_POLL_MS);
  }

  /** Ends the waiting processes of extra pipelines that the run has stopped using, to free their memory. */
  #closeUnusedProcesses(): void {
    for (const pipeline of this.#pipelines.slice(this.#settings.pipelines.initial)) {
      const { warmSuite, lastUsedAt } = pipeline;
      if (!warmSuite || this.#running.has(pipeline) || performance.now() - lastUsedAt < MAX_UNUSED_MS) continue;
      if (this.#suite(warmSuite).host.closesQuietly) pipeline.close().catch((error) => (this.#fault ??= { error }));
    }
  }
}
