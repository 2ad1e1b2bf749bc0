import type { Listener } from '../../core/events.js';
import { placeholderToRoot, type Rewrite, rewriteResult, shiftResult } from '../../core/relocate.js';
import { type FileResult, isFailure } from '../../core/results.js';
import type { TestFile } from '../../core/test-file.js';
import { plural } from '../../core/text.js';
import { messageOf } from '../../core/usage-error.js';
import type { Backlog } from './backlog.js';
import type { Message, MessageOf } from './messages.js';
import type { Crew, Mate } from './worker-registry.js';

/** The coordinator's run, into which the workers' results go. */
export interface Books {
  readonly root: string;
  readonly files: readonly TestFile[];
  readonly bail?: number;
  /** What `performance.now()` was when the run started. */
  readonly epoch: number;
  /** By file id, kept up by `emit`. */
  readonly results: ReadonlyMap<string, FileResult>;
  readonly problems: string[];
  readonly emit: Listener;
  readonly notify: (level: 'info' | 'warning', message: string) => void;
  /** Absent in a run without coverage. */
  readonly importCoverage?: (data: unknown) => Promise<void>;
}

/** Turns what workers say into the events of one run. A file's first result counts; a later one can only fail it. */
export class Tally {
  /** Why no further file starts. */
  stopped: string | undefined;
  /** Why the last worker to leave early did so. */
  lastFault: string | undefined;
  readonly #books: Books;
  readonly #backlog: Backlog;
  readonly #crew: Crew;
  readonly #files: ReadonlyMap<string, TestFile>;
  readonly #authors = new Map<string, Mate>();
  readonly #enter: Rewrite;
  #failedFiles = 0;

  constructor(books: Books, backlog: Backlog, crew: Crew) {
    this.#books = books;
    this.#backlog = backlog;
    this.#crew = crew;
    this.#files = new Map(books.files.map((file) => [file.id, file]));
    this.#enter = placeholderToRoot(books.root);
  }

  async read(mate: Mate, message: Message): Promise<void> {
    const { notify } = this.#books;
    if (message.type === 'joined') {
      notify('info', `Worker ${message.name} joined as ${this.#crew.welcome(mate, message.name, message.pipelines)}.`);
    } else if (message.type === 'warning') {
      notify('warning', this.#enter(message.message));
    } else if (message.type === 'finished') {
      await this.#finished(mate, message);
    } else if (message.type === 'revised') {
      this.#revise(mate, message.result, this.#authors.get(message.result.id) === mate);
    } else if (message.type === 'settled') {
      for (const id of message.ids) mate.unsettled.delete(id);
    } else if (message.type === 'left') {
      await this.#left(mate, message);
    } else {
      this.#progress(mate, message);
    }
  }

  #progress(mate: Mate, message: MessageOf<'started' | 'slow' | 'requeued'>): void {
    const { emit, results } = this.#books;
    const file = this.#files.get(message.id);
    if (!file) return;
    mate.hasWorked = true;
    if (message.type === 'started') mate.running.add(file.id);
    if (results.has(file.id)) return;
    if (message.type === 'started') {
      emit({ type: 'file-started', file, pipeline: mate.shift.pipelines + message.pipeline });
    } else if (message.type === 'slow') {
      emit({ type: 'file-slow', file, elapsedMs: message.elapsedMs, running: message.running });
    } else {
      const pipeline = mate.shift.pipelines + message.attempt.pipeline;
      emit({ type: 'file-requeued', file, attempt: { ...message.attempt, pipeline } });
    }
  }

  async #finished(mate: Mate, { result, isSettled, coverage }: MessageOf<'finished'>): Promise<void> {
    const { id } = result;
    const file = this.#files.get(id);
    if (!file) return;
    mate.hasWorked = true;
    mate.running.delete(id);
    if (!isSettled && !isFailure(result.outcome)) mate.unsettled.add(id);
    if (this.#books.results.has(id)) {
      this.#revise(mate, result, false);
    } else {
      this.#authors.set(id, mate);
      this.#books.emit({ type: 'file-finished', result: this.#adopt(mate, file, result) });
      if (isFailure(result.outcome)) this.#countFailure();
      await this.#import(mate, coverage);
    }
    this.#backlog.finish(id);
  }

  #revise(mate: Mate, result: FileResult, isSameTry: boolean): void {
    const [file, previous] = [this.#files.get(result.id), this.#books.results.get(result.id)];
    if (!file || !previous) return;
    const [hadFailed, hasFailed] = [isFailure(previous.outcome), isFailure(result.outcome)];
    if (hadFailed === hasFailed ? !isSameTry : hadFailed) return;
    this.#authors.set(file.id, mate);
    this.#books.emit({ type: 'file-revised', result: this.#adopt(mate, file, result), previous });
    if (hasFailed && !hadFailed) this.#countFailure();
  }

  async #left(mate: Mate, { problems, why, stopsRun, coverage }: MessageOf<'left'>): Promise<void> {
    await this.#import(mate, coverage);
    this.#books.problems.push(...problems.map((problem) => `Worker ${mate.name}: ${this.#enter(problem)}`));
    if (stopsRun) this.stopped ??= 'The runner was told to stop early.';
    if (why) {
      this.lastFault = `Worker ${mate.name} left: ${this.#enter(why)}`;
      this.#books.notify('warning', this.lastFault);
    }
    mate.standing = 'left';
  }

  /** The path is the plan's own, whatever the worker says. */
  #adopt(mate: Mate, { path, suite }: TestFile, result: FileResult): FileResult {
    return { ...shiftResult(rewriteResult(result, this.#enter), mate.shift), path, suite };
  }

  #countFailure(): void {
    const { bail } = this.#books;
    if (bail && ++this.#failedFiles >= bail) this.stopped ??= `The run stopped after ${plural(bail, 'failed file')}.`;
  }

  async #import(mate: Mate, coverage: unknown): Promise<void> {
    const { problems, importCoverage } = this.#books;
    try {
      if (coverage !== undefined) await importCoverage?.(coverage);
    } catch (error) {
      const problem = `The coverage from worker ${mate.name} can't be used. ${messageOf(error)}`;
      if (!problems.includes(problem)) problems.push(problem);
    }
  }
}
