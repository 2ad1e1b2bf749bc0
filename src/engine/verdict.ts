import { describeExit, type ProcessExit } from '../core/command.js';
import type { Artifact, ChildRecord } from '../core/protocol/records.js';
import type { Outline, SnapshotUse } from '../core/protocol/selection.js';
import {
  type FileResult,
  fullName,
  type Note,
  type SnapshotCounts,
  type TestError,
  type TestName,
} from '../core/results.js';
import { sumSnapshots } from '../core/summary.js';
import { formatDuration } from '../core/text.js';

/** How a test file ended. A crash is any end without the child's final record. */
export type FileEnd =
  | { readonly kind: 'finished'; readonly exit?: ProcessExit }
  | { readonly kind: 'crashed'; readonly exit: ProcessExit; readonly cause?: string }
  | { readonly kind: 'timed-out'; readonly silentMs: number }
  | { readonly kind: 'interrupted' };

export type Verdict = Pick<FileResult, 'outcome' | 'reason' | 'tests' | 'errors' | 'notes' | 'output'>;

/** The most errors, and the most notes, that are kept of one attempt, so that a file can't fill the parent's memory. */
const MAX_MESSAGES = 100;

/** Collects the records of one attempt at a file, and gives the verdict on them. */
export class Recording {
  readonly tests: Verdict['tests'][number][] = [];
  readonly notes: Note[] = [];
  readonly artifacts: Artifact[] = [];
  /** Tests and suites that have started and not ended, the innermost last. */
  readonly running: TestName[] = [];
  /** One for each time that the runner applied the selection, which is once unless the file is in several projects. */
  readonly outlines: Outline[] = [];
  snapshots: SnapshotCounts | undefined;
  snapshotUse: SnapshotUse | undefined;
  stopsRun = false;
  readonly #errors: { readonly error: TestError; readonly name?: TestName }[] = [];

  add(record: ChildRecord): this {
    if (record.type === 'test-start') {
      this.running.push(record.name);
    } else if (record.type === 'test-end') {
      this.#leave(record.test.name);
      this.tests.push(record.test);
    } else if (record.type === 'alive') {
      if (record.left) this.#leave(record.left);
    } else if (record.type === 'error') {
      if (this.#errors.length < MAX_MESSAGES) this.#errors.push(record);
    } else if (record.type === 'note') {
      const { kind, message } = record.note;
      const isNew = !this.notes.some((note) => note.kind === kind && note.message === message);
      if (isNew && (this.notes.length < MAX_MESSAGES || kind === 'leak')) this.notes.push(record.note);
      this.stopsRun ||= record.stopsRun === true;
    } else if (record.type === 'artifact') {
      this.artifacts.push(record.artifact);
    } else if (record.type === 'outline') {
      this.outlines.push(record.outline);
    } else if (record.type === 'snapshots') {
      this.snapshots = sumSnapshots([this.snapshots, record.counts]);
    } else if (record.type === 'snapshot-use') {
      this.snapshotUse = record.use;
    }
    return this;
  }

  /** Decides the file's outcome. A file that ran and did not pass always gets a failed test that shows why. */
  verdict(path: string, end: FileEnd, failOnLeak: boolean): Omit<Verdict, 'output'> {
    const { outcome, reason } = this.#outcome(end, failOnLeak);
    const tests = [...this.tests];
    const errors = [...this.#errors];
    const wasCutShort = outcome === 'crashed' || outcome === 'timed-out';
    const running = wasCutShort ? this.running.at(-1) : undefined;
    const isUnexplained = (wasCutShort || outcome === 'failed') && !tests.some((test) => test.outcome === 'failed');
    if (running || isUnexplained) {
      const cause = running ? undefined : errors.shift();
      const error = cause?.error ?? { message: reason ?? outcome };
      tests.push({ name: running ?? cause?.name ?? [path], outcome: 'failed', durationMs: 0, error });
    }
    const named = errors.map(({ error, name }) =>
      name ? { ...error, message: `${fullName(name)}: ${error.message}` } : error,
    );
    return { outcome, reason, tests, errors: named, notes: this.notes };
  }

  #leave(name: TestName): void {
    const index = this.running.findLastIndex((other) => fullName(other) === fullName(name));
    if (index >= 0) this.running.splice(index, 1);
  }

  #outcome(end: FileEnd, failOnLeak: boolean): Pick<Verdict, 'outcome' | 'reason'> {
    const running = this.running.at(-1);
    const during = running ? ` during the test "${fullName(running)}"` : '';
    if (end.kind === 'interrupted') return { outcome: 'not-run', reason: `The run was interrupted${during}.` };
    if (end.kind === 'timed-out') {
      const silence = `No test finished for ${formatDuration(end.silentMs)}`;
      return { outcome: 'timed-out', reason: `${silence}, so the process was killed${during}.` };
    }
    const exited = end.exit && `The process ${describeExit(end.exit)}`;
    if (end.kind === 'crashed') {
      const when = during || (end.exit.startError ? '' : ' before the file had finished');
      return { outcome: 'crashed', reason: `${exited}${when}.${end.cause ? ` ${end.cause}` : ''}` };
    }
    if (end.exit?.signal) return { outcome: 'crashed', reason: `${exited} after its tests.` };
    if (this.tests.some((test) => test.outcome === 'failed')) return { outcome: 'failed' };
    const error = this.#errors[0]?.error;
    if (error) return { outcome: 'failed', reason: `An error outside the tests: ${error.message.split('\n')[0]}` };
    if (end.exit && end.exit.code !== 0) return { outcome: 'failed', reason: `${exited}.` };
    const leak = this.notes.find((note) => note.kind === 'leak');
    return leak && failOnLeak ? { outcome: 'failed', reason: leak.message } : { outcome: 'passed' };
  }
}
