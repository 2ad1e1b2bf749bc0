import type {
  EarlierAttempt,
  FileResult,
  Note,
  Placement,
  SnapshotCounts,
  TestError,
  TestResult,
} from '../core/results.js';
import * as is from './shape.js';

const fileOutcome = is.oneOf('passed', 'failed', 'crashed', 'timed-out', 'skipped', 'not-run');
export const testOutcome = is.oneOf('passed', 'failed', 'skipped', 'todo');
export const pipelineNumber = is.integer(0, 1_000_000);

const testError: is.Shape<TestError> = is.object<TestError>({
  message: is.string,
  stack: is.optional(is.string),
  expected: is.optional(is.string),
  actual: is.optional(is.string),
  properties: is.optional(
    (value): value is Record<string, string> => is.isRecord(value) && Object.values(value).every(is.string),
  ),
  cause: is.optional((value): value is TestError => testError(value)),
});

const testResult = is.object<TestResult>({
  name: is.array(is.string),
  outcome: testOutcome,
  durationMs: is.number,
  error: is.optional(testError),
  reason: is.optional(is.string),
  line: is.optional(is.number),
  flaky: is.optional(is.boolean),
  output: is.optional(is.string),
});

const placement = { pipeline: pipelineNumber, startMs: is.number, durationMs: is.number };
const parts = is.optional(is.array(is.object<Placement>(placement)));
const count = is.integer();
export const snapshotCounts = is.object<SnapshotCounts>({
  written: count,
  updated: count,
  removed: count,
  obsolete: count,
});

export const earlierAttempt = is.object<EarlierAttempt>({
  outcome: fileOutcome,
  next: is.oneOf('retry', 'rerun-alone', 'repeat'),
  reason: is.optional(is.string),
  failures: is.array(testResult),
  ...placement,
  parts,
});

const fields = is.object<FileResult>({
  id: is.string,
  path: is.string,
  suite: is.string,
  outcome: fileOutcome,
  reason: is.optional(is.string),
  tests: is.array(testResult),
  errors: is.array(testError),
  notes: is.array(
    is.object<Note>({ kind: is.oneOf('deprecation', 'leak', 'warning', 'risky', 'incomplete'), message: is.string }),
  ),
  output: is.string,
  backtrace: is.optional(is.string),
  pipeline: pipelineNumber,
  attempts: is.integer(),
  earlier: is.array(earlierAttempt),
  startMs: is.number,
  durationMs: is.number,
  parts,
  snapshots: is.optional(snapshotCounts),
  flaky: is.boolean,
  cached: is.boolean,
  rerunAlone: is.boolean,
  quarantined: is.optional(is.boolean),
});

/** The run's verdict goes by file outcomes, so a passed or skipped file that holds a failed test is refused. */
export const fileResult: is.Shape<FileResult> = (value): value is FileResult =>
  fields(value) &&
  !(['passed', 'skipped'].includes(value.outcome) && value.tests.some((test) => test.outcome === 'failed'));
