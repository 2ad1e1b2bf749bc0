import type { EarlierAttempt, FileResult, Note, TestError, TestResult } from '../core/results.js';
import { finite, flag, listOf, oneOf, optional, record, type Shape, text, whole } from './shape.js';

const fileOutcome = oneOf('passed', 'failed', 'crashed', 'timed-out', 'skipped', 'not-run');
export const pipelineNumber = whole(0, 1_000_000);

const testError = record<TestError>({
  message: text,
  stack: optional(text),
  expected: optional(text),
  actual: optional(text),
});

const testResult = record<TestResult>({
  name: listOf(text),
  outcome: oneOf('passed', 'failed', 'skipped', 'todo'),
  durationMs: finite,
  error: optional(testError),
  reason: optional(text),
  line: optional(finite),
  flaky: optional(flag),
});

export const earlierAttempt = record<EarlierAttempt>({
  outcome: fileOutcome,
  next: oneOf('retry', 'rerun-alone', 'repeat'),
  reason: optional(text),
  failures: listOf(testResult),
  pipeline: pipelineNumber,
  startMs: finite,
  durationMs: finite,
});

const fields = record<FileResult>({
  id: text,
  path: text,
  suite: text,
  outcome: fileOutcome,
  reason: optional(text),
  tests: listOf(testResult),
  errors: listOf(testError),
  notes: listOf(record<Note>({ kind: oneOf('deprecation', 'leak', 'warning', 'risky', 'incomplete'), message: text })),
  output: text,
  backtrace: optional(text),
  pipeline: pipelineNumber,
  attempts: whole(),
  earlier: listOf(earlierAttempt),
  startMs: finite,
  durationMs: finite,
  flaky: flag,
  cached: flag,
  rerunAlone: flag,
});

/** The verdict goes by files, so one that hides a failed test behind a pass is no result. */
export const fileResult: Shape<FileResult> = (value): value is FileResult =>
  fields(value) &&
  !(['passed', 'skipped'].includes(value.outcome) && value.tests.some((test) => test.outcome === 'failed'));
