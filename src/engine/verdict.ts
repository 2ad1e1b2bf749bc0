import { describeExit, type ProcessExit } from '../core/command.js';
import type { Artifact, ChildRecord } from '../core/protocol/records.js';
import {
  type FileOutcome,
  fullName,
  type Note,
  type TestError,
  type TestName,
  type TestResult,
} from '../core/results.js';
import { formatDuration } from '../core/text.js';

/** How a test file ended. A crash is any end without the child's final record. */
export type FileEnd =
  | { readonly kind: 'finished'; readonly exit?: ProcessExit }
  | { readonly kind: 'crashed'; readonly exit: ProcessExit; readonly cause?: string }
  | { readonly kind: 'timed-out'; readonly silentMs: number }
  | { readonly kind: 'interrupted' };

/** What the records of one try at a file have said so far. */
export interface Attempt {
  readonly tests: TestResult[];
  readonly errors: { readonly error: TestError; readonly name?: TestName }[];
  readonly notes: Note[];
  readonly artifacts: Artifact[];
  /** Started and not ended, the innermost last. */
  readonly running: TestName[];
  stopsRun: boolean;
}

export interface Verdict {
  readonly outcome: FileOutcome;
  readonly reason?: string;
  readonly tests: readonly TestResult[];
  readonly errors: readonly TestError[];
  readonly notes: readonly Note[];
}

/** A file can't fill the parent's memory with warnings or errors. */
const MOST_REMARKS = 100;

export function newAttempt(): Attempt {
  return { tests: [], errors: [], notes: [], artifacts: [], running: [], stopsRun: false };
}

function leave({ running }: Attempt, name: TestName): void {
  const at = running.findLastIndex((other) => fullName(other) === fullName(name));
  if (at >= 0) running.splice(at, 1);
}

export function addRecord(attempt: Attempt, record: ChildRecord): void {
  if (record.type === 'test-start') {
    attempt.running.push(record.name);
  } else if (record.type === 'test-end') {
    leave(attempt, record.test.name);
    attempt.tests.push(record.test);
  } else if (record.type === 'alive') {
    if (record.left) leave(attempt, record.left);
  } else if (record.type === 'error') {
    if (attempt.errors.length < MOST_REMARKS) attempt.errors.push(record);
  } else if (record.type === 'note') {
    const { kind, message } = record.note;
    const isNew = !attempt.notes.some((note) => note.kind === kind && note.message === message);
    if (isNew && (attempt.notes.length < MOST_REMARKS || kind === 'leak')) attempt.notes.push(record.note);
    attempt.stopsRun ||= record.stopsRun === true;
  } else if (record.type === 'artifact') {
    attempt.artifacts.push(record.artifact);
  }
}

function ending(attempt: Attempt, end: FileEnd, failOnLeak: boolean): Pick<Verdict, 'outcome' | 'reason'> {
  const running = attempt.running.at(-1);
  const during = running ? ` during the test "${fullName(running)}"` : '';
  if (end.kind === 'interrupted') return { outcome: 'not-run', reason: `The run was interrupted${during}.` };
  if (end.kind === 'timed-out') {
    const silence = `No test finished for ${formatDuration(end.silentMs)}`;
    return { outcome: 'timed-out', reason: `${silence}, so the process was killed${during}.` };
  }
  if (end.kind === 'crashed') {
    const when = during || (end.exit.startError ? '' : ' before the file had finished');
    return {
      outcome: 'crashed',
      reason: `The process ${describeExit(end.exit)}${when}.${end.cause ? ` ${end.cause}` : ''}`,
    };
  }
  if (end.exit?.signal) return { outcome: 'crashed', reason: `The process ${describeExit(end.exit)} after its tests.` };
  if (attempt.tests.some((test) => test.outcome === 'failed')) return { outcome: 'failed' };
  const [first] = attempt.errors;
  if (first) return { outcome: 'failed', reason: `An error outside the tests: ${first.error.message.split('\n')[0]}` };
  if (end.exit && end.exit.code !== 0) return { outcome: 'failed', reason: `The process ${describeExit(end.exit)}.` };
  const leak = attempt.notes.find((note) => note.kind === 'leak');
  return leak && failOnLeak ? { outcome: 'failed', reason: leak.message } : { outcome: 'passed' };
}

/** Decides on a file's outcome, and makes sure that a file that did not pass has a failed test to show for it. */
export function judge(path: string, attempt: Attempt, end: FileEnd, failOnLeak: boolean): Verdict {
  const { outcome, reason } = ending(attempt, end, failOnLeak);
  const tests = [...attempt.tests];
  const errors = [...attempt.errors];
  const wasCutShort = outcome === 'crashed' || outcome === 'timed-out';
  const running = wasCutShort ? attempt.running.at(-1) : undefined;
  const isUnexplained = (wasCutShort || outcome === 'failed') && !tests.some((test) => test.outcome === 'failed');
  if (running || isUnexplained) {
    const cause = running ? undefined : errors.shift();
    const error = cause?.error ?? { message: reason ?? outcome };
    tests.push({ name: running ?? cause?.name ?? [path], outcome: 'failed', durationMs: 0, error });
  }
  const named = errors.map(({ error, name }) =>
    name ? { ...error, message: `${fullName(name)}: ${error.message}` } : error,
  );
  return { outcome, reason, tests, errors: named, notes: attempt.notes };
}
