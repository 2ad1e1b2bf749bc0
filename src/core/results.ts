/** The names of the enclosing suites, then the test's own. */
export type TestName = readonly string[];

export type TestOutcome = 'passed' | 'failed' | 'skipped' | 'todo';
export type FileOutcome = 'passed' | 'failed' | 'crashed' | 'timed-out' | 'skipped' | 'not-run';

export interface TestError {
  readonly message: string;
  readonly stack?: string;
  /** Both sides of a failed comparison, as text, where the message has no diff of its own. */
  readonly expected?: string;
  readonly actual?: string;
  /** The error's own fields, such as `code`, each as text. */
  readonly properties?: Readonly<Record<string, string>>;
  /** `stack` ends with this error's, too. */
  readonly cause?: TestError;
}

export interface TestResult {
  readonly name: TestName;
  readonly outcome: TestOutcome;
  readonly durationMs: number;
  readonly error?: TestError;
  /** Why the test was skipped or is to do. */
  readonly reason?: string;
  /** The line of the test file that declares the test. */
  readonly line?: number;
  /** The test passed, but failed on an earlier attempt: the runner's own retry, or one of paralane's. */
  readonly flaky?: boolean;
  /** The head and tail of what the test printed, where no other test ran at the same time. */
  readonly output?: string;
}

/** Something for the recap that is no failure by itself. */
export interface Note {
  readonly kind: 'deprecation' | 'leak' | 'warning' | 'risky' | 'incomplete';
  readonly message: string;
}

export type SnapshotCounts = Readonly<Record<'written' | 'updated' | 'removed' | 'obsolete', number>>;

/** Where and when a file, or a part of one, ran. */
export type Placement = Pick<FileResult, 'pipeline' | 'startMs' | 'durationMs'>;

/** An attempt at a file that a later one replaced. */
export interface EarlierAttempt extends Placement {
  readonly outcome: FileOutcome;
  readonly next: 'retry' | 'rerun-alone' | 'repeat';
  readonly reason?: string;
  readonly failures: readonly TestResult[];
  readonly parts?: readonly Placement[];
}

export interface FileResult {
  readonly id: string;
  readonly path: string;
  readonly suite: string;
  readonly outcome: FileOutcome;
  /** Explains the outcome, where the tests alone don't. */
  readonly reason?: string;
  /** A file that ran and did not pass always has a failed test: the one that was running, or one named for the file. */
  readonly tests: readonly TestResult[];
  /** Errors outside any test that `tests` doesn't show, such as a failed hook beside a failed test. */
  readonly errors: readonly TestError[];
  readonly notes: readonly Note[];
  /** The head and tail of what the file printed. A summary keeps this only for files that did not pass. */
  readonly output: string;
  readonly backtrace?: string;
  /** The pipeline that ran the file, or 0 if no process did. */
  readonly pipeline: number;
  readonly attempts: number;
  readonly earlier: readonly EarlierAttempt[];
  /** When the file started, from the start of the run. */
  readonly startMs: number;
  /** For a split file: its start-up once, and the rest of the time of each part. */
  readonly durationMs: number;
  /** Set where the file ran in parts. */
  readonly parts?: readonly Placement[];
  /** Set where the runner has changed snapshots, or found obsolete ones. */
  readonly snapshots?: SnapshotCounts;
  readonly flaky: boolean;
  readonly cached: boolean;
  /** The file failed in a shared process or in parts, and this is its result whole, in a process of its own. */
  readonly rerunAlone: boolean;
  /** The config's `quarantine` names the file, so its failure is shown and doesn't fail the run. */
  readonly quarantined?: boolean;
}

export function isFailure(outcome: FileOutcome): boolean {
  return outcome === 'failed' || outcome === 'crashed' || outcome === 'timed-out';
}

/** Whether the file was rerun alone because its parts failed, and not because it had shared a process. */
export function failedInParts({ earlier }: FileResult): boolean {
  return earlier.some(({ next, parts }) => next === 'rerun-alone' && parts);
}

export function failsRun({ outcome, quarantined }: Pick<FileResult, 'outcome' | 'quarantined'>): boolean {
  return isFailure(outcome) && !quarantined;
}

export function fullName(name: TestName): string {
  return name.join(' › ');
}

/** The result of a file for which no process was started. */
export function unstartedResult(
  file: Pick<FileResult, 'id' | 'path' | 'suite'>,
  outcome: FileOutcome,
  reason: string,
): FileResult {
  return {
    ...{ id: file.id, path: file.path, suite: file.suite, outcome, reason },
    ...{ tests: [], errors: [], notes: [], output: '', earlier: [] },
    ...{ pipeline: 0, attempts: 0, startMs: 0, durationMs: 0, flaky: false, cached: false, rerunAlone: false },
  };
}
