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
  withLateVerdict,
} from './job.js';
import { Pipeline } from './pipeline.js';
import { nextConcurrency, nextStart } from './schedule.js';
import { type EngineSettings, type EngineSuite, rerunsAlone } from './settings.js';
import { asProblem } from './shell-step.js';

const IDLE_POLL_MS = 100;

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

  constructor(settings: EngineSettings) {
    this.#settings = settings;
    this.#concurrency = settings.pipelines.initial;
    this.#pipelines = Array.from(
      { length: settings.pipelines.most },
      (_, i) => new Pipeline(i + 1, settings, this.#late),
    );
  }

  add(files: readonly TestFile[]): void {
    for (const file of files) this.#queue.push({ file, alone: file.isolate, attempts: [] });
    this.#dispatch();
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
      });
      if (!start) break;
      const [job] = this.#queue.splice(start.index, 1) as [Job];
      void this.#runJob(this.#pipelines[start.pipeline - 1] as Pipeline, job);
    }
    if (this.#queue.length > 0) this.#adaptToIdleCpu();
    else if (this.#running.size === 0) this.#onIdle?.();
  }

  async #runJob(pipeline: Pipeline, job: Job): Promise<void> {
    this.#running.set(pipeline, job);
    try {
      const { file } = job;
      const suite = this.#suite(file.suite);
      if (!job.rechecks) this.#settings.emit({ type: 'file-started', file, pipeline: pipeline.number });
      const attempt = await pipeline.run(file, suite, job.alone && !suite.host.needsOneProcess);
      if (attempt) await this.#afterAttempt(pipeline, job, suite, attempt);
      else this.#abandon(job);
    } catch (error) {
      this.#fault ??= { error };
      this.#stopped ??= 'The run could not go on.';
      this.#abandon(job);
      for (const other of this.#pipelines) other.interrupt();
    }
    this.#running.delete(pipeline);
    this.#dispatch();
  }

  async #afterAttempt(pipeline: Pipeline, job: Job, suite: EngineSuite, attempt: Attempt): Promise<void> {
    if (job.rechecks) {
      if (isFailure(attempt.outcome)) this.#late.revise(job.rechecks, attempt);
      return;
    }
    if (attempt.outcome === 'not-run' && hasUnresolvedFailure(job)) return this.#abandon(job);
    const next = nextStep(job, attempt, this.#settings, rerunsAlone(suite, this.#settings));
    // A failure that will be retried does not stop the run yet.
    if (attempt.stopsRun && (!next || next === 'repeat')) this.#stopped ??= 'The runner was told to stop early.';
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
    const last = job.attempts.at(-1);
    if (last && hasUnresolvedFailure(job)) this.#finishFile({ ...job, attempts: job.attempts.slice(0, -1) }, last);
    else this.#publish(unstartedResult(job.file, 'not-run', this.#stopped ?? 'The run was interrupted.'));
  }

  #finishFile(job: Job, last: Attempt): void {
    const { result, deciding } = fileResult(job, last);
    this.#settings.accept(deciding.artifacts, result);
    this.#publish(result);
    const rounds = job.attempts.filter(({ next }) => next === 'repeat');
    for (const { key } of [...rounds, last]) this.#final.add(key, job.file);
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
        this.#queue.unshift({ file, alone: true, attempts: [], rechecks: key });
      }),
  };

  #publish(result: FileResult, previous?: FileResult): void {
    this.#results.set(result.id, isFailure(result.outcome) ? result : { ...result, output: '' });
    if (isFailure(result.outcome) && !(previous && isFailure(previous.outcome))) this.#failedFiles++;
    const { bail } = this.#settings;
    if (bail && this.#failedFiles >= bail) this.#stopped ??= `The run stopped after ${plural(bail, 'failed file')}.`;
    this.#settings.emit(previous ? { type: 'file-revised', result, previous } : { type: 'file-finished', result });
  }

  #adaptToIdleCpu(): void {
    const { pipelines } = this.#settings;
    if (this.#idleTimer || pipelines.most === pipelines.initial) return;
    const idleCores = idleMeter();
    this.#idleTimer = setInterval(() => {
      const asleep = this.#pipelines.filter((pipeline) => pipeline.isAsleep).length;
      const reading = { idleCores: idleCores(), running: this.#running.size, asleep, hasSpareMemory: hasSpareMemory() };
      this.#concurrency = nextConcurrency(this.#concurrency, reading, pipelines);
      this.#dispatch();
    }, IDLE_POLL_MS);
  }
}
