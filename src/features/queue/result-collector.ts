import type { Listener } from '../../core/events.js';
import { placeholderToRoot, type Rewrite, rewriteResult, shiftResult } from '../../core/relocate.js';
import { type FileResult, isFailure } from '../../core/results.js';
import type { TestFile } from '../../core/test-file.js';
import { plural } from '../../core/text.js';
import { messageOf } from '../../core/usage-error.js';
import type { Backlog } from './backlog.js';
import type { Message, MessageOf } from './messages.js';
import type { RemoteWorker, WorkerRegistry } from './worker-registry.js';

/** The part of the coordinator's run that takes the workers' results. */
export interface RunSink {
  readonly root: string;
  readonly files: readonly TestFile[];
  readonly bail?: number;
  /** What `performance.now()` was when the run started. */
  readonly epoch: number;
  /** The results by file id, which `emit` keeps up to date. */
  readonly results: ReadonlyMap<string, FileResult>;
  readonly problems: string[];
  readonly emit: Listener;
  readonly notify: (level: 'info' | 'warning', message: string) => void;
  /** Absent in a run without coverage. */
  readonly importCoverage?: (data: unknown) => Promise<void>;
}

/** Turns workers' messages into the events of one run. A file's first result counts; a later one can only fail it. */
export class ResultCollector {
  /** Why no further file starts. */
  stopped: string | undefined;
  /** Why the last worker to leave early did so. */
  lastDeparture: string | undefined;
  readonly #sink: RunSink;
  readonly #backlog: Backlog;
  readonly #workers: WorkerRegistry;
  readonly #files: ReadonlyMap<string, TestFile>;
  readonly #reportedBy = new Map<string, RemoteWorker>();
  readonly #toLocalPaths: Rewrite;
  #failedFiles = 0;

  constructor(sink: RunSink, backlog: Backlog, workers: WorkerRegistry) {
    this.#sink = sink;
    this.#backlog = backlog;
    this.#workers = workers;
    this.#files = new Map(sink.files.map((file) => [file.id, file]));
    this.#toLocalPaths = placeholderToRoot(sink.root);
  }

  async read(worker: RemoteWorker, message: Message): Promise<void> {
    const { notify } = this.#sink;
    if (message.type === 'joined') {
      const pipelines = this.#workers.register(worker, message.name, message.pipelines);
      notify('info', `Worker ${message.name} joined as ${pipelines}.`);
    } else if (message.type === 'warning') {
      notify('warning', this.#toLocalPaths(message.message));
    } else if (message.type === 'finished') {
      await this.#finished(worker, message);
    } else if (message.type === 'revised') {
      this.#revise(worker, message.result, this.#reportedBy.get(message.result.id) === worker);
    } else if (message.type === 'settled') {
      for (const id of message.ids) worker.unsettled.delete(id);
    } else if (message.type === 'left') {
      await this.#left(worker, message);
    } else {
      this.#progress(worker, message);
    }
  }

  #progress(worker: RemoteWorker, message: MessageOf<'started' | 'slow' | 'requeued'>): void {
    const { emit, results } = this.#sink;
    const file = this.#files.get(message.id);
    if (!file) return;
    worker.hasWorked = true;
    if (message.type === 'started') worker.running.add(file.id);
    if (results.has(file.id)) return;
    if (message.type === 'started') {
      emit({ type: 'file-started', file, pipeline: worker.offset.pipelines + message.pipeline });
    } else if (message.type === 'slow') {
      emit({ type: 'file-slow', file, elapsedMs: message.elapsedMs, running: message.running });
    } else {
      const pipeline = worker.offset.pipelines + message.attempt.pipeline;
      emit({ type: 'file-requeued', file, attempt: { ...message.attempt, pipeline } });
    }
  }

  async #finished(worker: RemoteWorker, { result, isSettled, coverage }: MessageOf<'finished'>): Promise<void> {
    const { id } = result;
    const file = this.#files.get(id);
    if (!file) return;
    worker.hasWorked = true;
    worker.running.delete(id);
    if (!isSettled && !isFailure(result.outcome)) worker.unsettled.add(id);
    if (this.#sink.results.has(id)) {
      this.#revise(worker, result, false);
    } else {
      this.#reportedBy.set(id, worker);
      this.#sink.emit({ type: 'file-finished', result: this.#localize(worker, file, result) });
      if (isFailure(result.outcome)) this.#countFailure(file);
      await this.#import(worker, coverage);
    }
    this.#backlog.finish(id);
  }

  #revise(worker: RemoteWorker, result: FileResult, isSameTry: boolean): void {
    const [file, previous] = [this.#files.get(result.id), this.#sink.results.get(result.id)];
    if (!file || !previous) return;
    const [hadFailed, hasFailed] = [isFailure(previous.outcome), isFailure(result.outcome)];
    if (hadFailed === hasFailed ? !isSameTry : hadFailed) return;
    this.#reportedBy.set(file.id, worker);
    this.#sink.emit({ type: 'file-revised', result: this.#localize(worker, file, result), previous });
    if (hasFailed && !hadFailed) this.#countFailure(file);
  }

  async #left(worker: RemoteWorker, { problems, why, stopsRun, coverage }: MessageOf<'left'>): Promise<void> {
    await this.#import(worker, coverage);
    this.#sink.problems.push(...problems.map((problem) => `Worker ${worker.name}: ${this.#toLocalPaths(problem)}`));
    if (stopsRun) this.stopped ??= 'The runner was told to stop early.';
    if (why) {
      this.lastDeparture = `Worker ${worker.name} left: ${this.#toLocalPaths(why)}`;
      this.#sink.notify('warning', this.lastDeparture);
    }
    worker.state = 'left';
  }

  /** A worker's result in the coordinator's terms. Its path comes from the plan, whatever the worker says. */
  #localize(worker: RemoteWorker, { path, suite }: TestFile, result: FileResult): FileResult {
    return { ...shiftResult(rewriteResult(result, this.#toLocalPaths), worker.offset), path, suite };
  }

  #countFailure({ id }: TestFile): void {
    if (this.#sink.results.get(id)?.quarantined) return;
    const { bail } = this.#sink;
    if (bail && ++this.#failedFiles >= bail) this.stopped ??= `The run stopped after ${plural(bail, 'failed file')}.`;
  }

  async #import(worker: RemoteWorker, coverage: unknown): Promise<void> {
    const { problems, importCoverage } = this.#sink;
    try {
      if (coverage !== undefined) await importCoverage?.(coverage);
    } catch (error) {
      const problem = `The coverage from worker ${worker.name} can't be used. ${messageOf(error)}`;
      if (!problems.includes(problem)) problems.push(problem);
    }
  }
}
