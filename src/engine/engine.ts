import { type FileResult, isFailure, unstartedResult } from '../core/results.js';
import type { TestFile } from '../core/test-file.js';
import { plural } from '../core/text.js';
import { hasSpareMemory, idleMeter } from '../process/capacity.js';
import type { Hindsight, Try } from './chunk.js';
import { CountedTries } from './counted-tries.js';
import { conclude, earlierAttempt, hasStandingFailure, type Job, newJob, nextStep, revised } from './job.js';
import { Pipeline } from './pipeline.js';
import { nextConcurrency, nextStart } from './schedule.js';
import { type EngineSettings, type EngineSuite, rerunsAlone } from './settings.js';
import { asProblem } from './shell-step.js';

const IDLE_READING_MS = 100;

/** Owns the queue, and gives each file to a pipeline. Every file that is added finishes exactly once. */
export class Engine {
  readonly #settings: EngineSettings;
  readonly #pipelines: Pipeline[];
  readonly #queue: Job[] = [];
  readonly #running = new Map<Pipeline, Job>();
  readonly #results = new Map<string, FileResult>();
  readonly #counted = new CountedTries();
  #width: number;
  #widthTimer: NodeJS.Timeout | undefined;
  #failedFiles = 0;
  /** Why no further file starts. */
  #stopped: string | undefined;
  #fault: { error: unknown } | undefined;
  #onIdle: (() => void) | undefined;

  constructor(settings: EngineSettings) {
    this.#settings = settings;
    this.#width = settings.pipelines.initial;
    this.#pipelines = Array.from(
      { length: settings.pipelines.most },
      (_, i) => new Pipeline(i + 1, settings, this.#hindsight),
    );
  }

  add(files: readonly TestFile[]): void {
    for (const file of files) this.#queue.push(newJob(file));
    this.#dispatch();
  }

  /** Ends the running files too. */
  interrupt(): void {
    this.#stopped ??= 'The run was interrupted.';
    for (const pipeline of this.#pipelines) pipeline.interrupt();
    this.#dispatch();
  }

  /** Waits for every file, closes the pipelines and tears them down. Resolves to the teardowns that failed. */
  async finish(): Promise<string[]> {
    // A process that dies as it closes puts files back on the queue.
    do {
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
        this.#dispatch();
      });
      clearInterval(this.#widthTimer);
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
      // A pipeline past the width stays unused, unless it was started while the CPU was idle.
      const free = this.#pipelines.filter((p) => !this.#running.has(p) && (p.number <= this.#width || p.warmSuite));
      const start = nextStart({
        queue: this.#queue,
        running: [...this.#running.values()],
        free,
        width: this.#width,
        pipelines: this.#settings.pipelines,
        keepOrder: this.#settings.keepOrder,
        limitOf: (suite) => this.#suite(suite).limit,
      });
      if (!start) break;
      const [job] = this.#queue.splice(start.index, 1) as [Job];
      void this.#work(this.#pipelines[start.pipeline - 1] as Pipeline, job);
    }
    if (this.#queue.length > 0) this.#followIdleCpu();
    else if (this.#running.size === 0) this.#onIdle?.();
  }

  async #work(pipeline: Pipeline, job: Job): Promise<void> {
    this.#running.set(pipeline, job);
    try {
      const { file } = job;
      const suite = this.#suite(file.suite);
      if (!job.rechecks) this.#settings.emit({ type: 'file-started', file, pipeline: pipeline.number });
      const tried = await pipeline.run(file, suite, job.alone && !suite.host.needsOneProcess);
      if (tried) await this.#afterTry(pipeline, job, suite, tried);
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

  async #afterTry(pipeline: Pipeline, job: Job, suite: EngineSuite, tried: Try): Promise<void> {
    if (job.rechecks) {
      if (isFailure(tried.outcome)) this.#hindsight.revise(job.rechecks, tried);
      return;
    }
    if (tried.outcome === 'not-run' && hasStandingFailure(job)) return this.#abandon(job);
    const next = nextStep(job, tried, this.#settings, rerunsAlone(suite, this.#settings));
    // A failure that gets another try has not happened yet.
    if (tried.stopsRun && (!next || next === 'repeat')) this.#stopped ??= 'The runner was told to stop early.';
    if (!next) return this.#finishFile(job, await pipeline.explainCrash(job.file, suite, tried));

    this.#settings.emit({ type: 'file-requeued', file: job.file, attempt: earlierAttempt(tried, next) });
    const again: Job = { file: job.file, alone: true, tries: [...job.tries, { tried, next }] };
    // The host of files that need each other can run one of them again only in a new process.
    if (suite.host.needsOneProcess) await pipeline.close();
    if (next === 'repeat') this.#queue.push(again);
    else this.#queue.unshift(again);
  }

  /** A file that was waiting for another try keeps the failure that it has. */
  #abandon(job: Job): void {
    if (job.rechecks) return;
    const last = job.tries.at(-1)?.tried;
    if (last && hasStandingFailure(job)) this.#finishFile({ ...job, tries: job.tries.slice(0, -1) }, last);
    else this.#publish(unstartedResult(job.file, 'not-run', this.#stopped ?? 'The run was interrupted.'));
  }

  #finishFile(job: Job, last: Try): void {
    const { result, counted } = conclude(job, last);
    this.#settings.accept(counted.artifacts, result);
    this.#publish(result);
    const rounds = job.tries.filter(({ next }) => next === 'repeat').map(({ tried }) => tried);
    for (const { key } of [...rounds, last]) this.#counted.add(key, job.file);
  }

  #publish(result: FileResult): void {
    this.#remember(result, undefined);
    this.#settings.emit({ type: 'file-finished', result });
  }

  readonly #hindsight: Hindsight = {
    revise: (tryKey, late) =>
      this.#counted.once(tryKey, ({ id }) => {
        const previous = this.#results.get(id) as FileResult;
        const result = revised(previous, late);
        this.#remember(result, previous);
        this.#settings.emit({ type: 'file-revised', result, previous });
      }),
    recheck: (tryKey) =>
      this.#counted.once(tryKey, (file) => {
        if (this.#results.get(file.id)?.outcome !== 'passed') return;
        this.#queue.unshift({ file, alone: true, tries: [], rechecks: tryKey });
      }),
  };

  #remember(result: FileResult, previous: FileResult | undefined): void {
    this.#results.set(result.id, isFailure(result.outcome) ? result : { ...result, output: '' });
    if (isFailure(result.outcome) && !(previous && isFailure(previous.outcome))) this.#failedFiles++;
    const { bail } = this.#settings;
    if (bail && this.#failedFiles >= bail) this.#stopped ??= `The run stopped after ${plural(bail, 'failed file')}.`;
  }

  #followIdleCpu(): void {
    const { pipelines } = this.#settings;
    if (this.#widthTimer || pipelines.most === pipelines.initial) return;
    const idleCores = idleMeter();
    this.#widthTimer = setInterval(() => {
      const asleep = this.#pipelines.filter((pipeline) => pipeline.isAsleep).length;
      const reading = { idleCores: idleCores(), running: this.#running.size, asleep, hasSpareMemory: hasSpareMemory() };
      this.#width = nextConcurrency(this.#width, reading, pipelines);
      this.#dispatch();
    }, IDLE_READING_MS);
  }
}
