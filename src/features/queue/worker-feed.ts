import type { RunEvent } from '../../core/events.js';
import type { Artifact } from '../../core/protocol/records.js';
import { type Rewrite, rewriteResult, rootToPlaceholder } from '../../core/relocate.js';
import { type FileResult, unstartedResult } from '../../core/results.js';
import type { TestFile } from '../../core/test-file.js';
import { messageOf } from '../../core/usage-error.js';
import type { Engine } from '../../engine/engine.js';
import { nextConcurrency } from '../../engine/schedule.js';
import { hasSpareMemory, idleMeter } from '../../process/capacity.js';
import type { RunContext } from '../../run/context.js';
import type { CoverageRun } from '../../run/coverage-run.js';
import type { PipelineCount } from '../../run/pipeline-count.js';
import { JobPuller, type PulledJob } from './job-puller.js';
import type { Message } from './messages.js';
import type { WorkerSession } from './worker-session.js';

/** A file has crashed when this many workers were lost while they ran it. It runs alone on the last of them. */
const MOST_LOST_WORKERS = 3;
const IDLE_READING_MS = 100;

/** A job whose files are with the engine. */
interface ActiveJob {
  readonly unfinished: Set<string>;
  readonly isSerial: boolean;
  /** Whether a file of the job has started. A suite's own limit on workers may keep it waiting. */
  hasStarted: boolean;
}

function crashResult(file: TestFile): FileResult {
  const reason = `${MOST_LOST_WORKERS} workers were lost while they ran this file.`;
  const tests = [{ name: [file.path], outcome: 'failed' as const, durationMs: 0, error: { message: reason } }];
  return { ...unstartedResult(file, 'crashed', reason), tests, attempts: MOST_LOST_WORKERS };
}

/** Passes jobs from the queue to this machine's engine, and the engine's events to the coordinator. */
export class WorkerFeed {
  /** The engine refused a file, as it does after `--bail`. */
  hasStopped = false;
  readonly #run: RunContext;
  readonly #session: WorkerSession;
  readonly #coverage: CoverageRun | undefined;
  readonly #puller: JobPuller;
  readonly #toPortable: Rewrite;
  /** The files that are with the engine, and whether each one's result was sent. */
  readonly #pending = new Map<string, { sent: Promise<boolean>; settle: (sent: Promise<boolean>) => void }>();
  readonly #jobs = new Set<ActiveJob>();
  readonly #artifacts = new Map<string, readonly Artifact[]>();
  /** The files whose last process has ended. */
  readonly #settled = new Set<string>();

  constructor(run: RunContext, session: WorkerSession, coverage: CoverageRun | undefined) {
    this.#run = run;
    this.#session = session;
    this.#coverage = coverage;
    this.#puller = new JobPuller(session.queues);
    this.#toPortable = rootToPlaceholder(run.config.root);
    run.listen((event) => this.#relay(event));
    for (const signal of [run.signal, session.closing]) {
      signal.addEventListener('abort', () => this.#puller.stop());
      if (signal.aborted) this.#puller.stop();
    }
  }

  /** A file's coverage travels with its result, so that both count or neither does. */
  accept(artifacts: readonly Artifact[], result: FileResult | undefined): void {
    if (result) this.#artifacts.set(result.id, artifacts);
    else this.#coverage?.add(undefined, artifacts);
  }

  /** Resolves when no more files are to come. `resultIfUnrunnable` gives the result of a file that is not in `queue`. */
  async feed(
    engine: Pick<Engine, 'add'>,
    queue: readonly TestFile[],
    pipelines: PipelineCount,
    resultIfUnrunnable: (id: string) => FileResult,
  ): Promise<void> {
    const places = new Map(queue.map(({ id }, index) => [id, index]));
    const idleCores = idleMeter();
    let capacity = pipelines.initial;
    const follow = (): void => {
      const reading = { idleCores: idleCores(), running: this.#jobs.size, hasSpareMemory: hasSpareMemory() };
      capacity = nextConcurrency(capacity, reading, pipelines);
      this.#puller.wake();
    };
    const timer = pipelines.most > pipelines.initial ? setInterval(follow, IDLE_READING_MS) : undefined;
    await this.#puller.pull({
      hasCapacity: () => this.#jobs.size < capacity && [...this.#jobs].every((job) => job.hasStarted && !job.isSerial),
      take: async (job) => {
        const known = job.ids.flatMap((id) => places.get(id) ?? []).sort((a, b) => a - b);
        const files = known.map((index) => queue[index] as TestFile);
        const isGivenUp = job.lostWorkers >= MOST_LOST_WORKERS;
        const unrun = [
          ...job.ids.filter((id) => !places.has(id)).map(resultIfUnrunnable),
          ...(isGivenUp ? files.map(crashResult) : []),
        ];
        const sent = unrun.map(({ id }) => this.#expect(id));
        for (const result of unrun) this.#run.emit({ type: 'file-finished', result });
        if (!isGivenUp) sent.push(...this.#start(engine, job, files));
        return (await Promise.all(sent)).every(Boolean);
      },
    });
    clearInterval(timer);
  }

  /** Call it after the engine has finished. */
  close(): Promise<void> {
    for (const { settle } of this.#pending.values()) settle(Promise.resolve(false));
    return this.#puller.close();
  }

  #start(engine: Pick<Engine, 'add'>, job: PulledJob, files: readonly TestFile[]): Promise<boolean>[] {
    const isLastChance = job.lostWorkers === MOST_LOST_WORKERS - 1;
    // After an outage, a job may come again while its file still runs here.
    const fresh = files.filter(({ id }) => !this.#pending.has(id));
    const sent = files.map(({ id }) => this.#expect(id));
    if (fresh.length === 0) return sent;
    const isSerial = isLastChance || fresh.some(({ serial }) => serial);
    this.#jobs.add({ isSerial, hasStarted: false, unfinished: new Set(fresh.map(({ id }) => id)) });
    engine.add(fresh.map((file) => (isLastChance ? { ...file, serial: true } : file)));
    return sent;
  }

  #expect(id: string): Promise<boolean> {
    let pending = this.#pending.get(id);
    if (!pending) {
      let settle: (sent: Promise<boolean>) => void = () => {};
      const sent = new Promise<boolean>((resolve) => {
        settle = resolve;
      });
      pending = { sent, settle };
      this.#pending.set(id, pending);
    }
    return pending.sent;
  }

  #relay(event: RunEvent): void {
    const send = (message: Message): void => void this.#session.send(message);
    if (event.type === 'file-started') {
      this.#settled.delete(event.file.id);
      for (const job of this.#jobs) job.hasStarted ||= job.unfinished.has(event.file.id);
      this.#puller.wake();
      this.#session.sendLater({ type: 'started', id: event.file.id, pipeline: event.pipeline });
    } else if (event.type === 'file-slow') {
      send({ type: 'slow', id: event.file.id, elapsedMs: event.elapsedMs, running: event.running });
    } else if (event.type === 'file-requeued') {
      send({ type: 'requeued', id: event.file.id, attempt: event.attempt });
    } else if (event.type === 'file-revised') {
      send({ type: 'revised', result: rewriteResult(event.result, this.#toPortable) });
    } else if (event.type === 'file-finished') {
      this.#finish(event.result);
    } else if (event.type === 'process-ended' && !this.#run.signal.aborted) {
      for (const id of event.files) this.#settled.add(id);
      const ids = event.files.filter((id) => !this.#pending.has(id));
      if (ids.length > 0) send({ type: 'settled', ids });
    }
  }

  #finish(result: FileResult): void {
    const { id, outcome } = result;
    if (outcome === 'not-run') {
      this.hasStopped = true;
      this.#puller.stop();
    }
    const sent = outcome === 'not-run' ? undefined : this.#session.send(this.#messageOf(result));
    this.#pending.get(id)?.settle(sent?.then(() => true) ?? Promise.resolve(false));
    this.#pending.delete(id);
    for (const job of this.#jobs) if (job.unfinished.delete(id) && job.unfinished.size === 0) this.#jobs.delete(job);
    this.#puller.wake();
  }

  async #messageOf(result: FileResult): Promise<Message> {
    const { id, path, pipeline } = result;
    const isSettled = this.#settled.has(id) || pipeline === 0;
    const artifacts = this.#artifacts.get(id);
    this.#artifacts.delete(id);
    // Where this fails, the coordinator names the file as one whose coverage is missing.
    const coverage = await (artifacts && this.#coverage?.portableOf(path, artifacts))?.catch((error: unknown) =>
      this.#run.notify('warning', `The coverage of ${path} could not be read: ${messageOf(error)}`),
    );
    return { type: 'finished', result: rewriteResult(result, this.#toPortable), isSettled, coverage };
  }
}
