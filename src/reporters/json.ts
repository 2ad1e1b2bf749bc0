import type { EarlierAttempt, FileResult, Note, TestError, TestResult } from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import { withoutEscapes } from './terminal/safe-text.js';

type Placement = 'path' | 'suite' | 'pipeline' | 'startMs' | 'durationMs';
type Verdict = 'outcome' | 'reason' | 'tests' | 'attempts' | 'flaky' | 'cached' | 'rerunAlone' | 'backtrace';

/** In the report, `parts` is how many there were. */
type JsonAttempt = Omit<EarlierAttempt, 'parts'> & { readonly parts?: number };

export interface JsonFile extends Pick<FileResult, Placement | Verdict | 'quarantined'> {
  readonly errors?: readonly TestError[];
  readonly notes?: readonly Note[];
  readonly earlier?: readonly JsonAttempt[];
  readonly parts?: number;
  readonly snapshots?: FileResult['snapshots'];
  readonly output?: string;
}

type RunFields = 'exitCode' | 'counts' | 'problems' | 'leftOut' | 'interrupted' | 'seed' | 'durationMs';

export interface JsonReport extends Pick<RunSummary, RunFields> {
  readonly version: 1;
  readonly ok: boolean;
  readonly startedAt: string;
  readonly files: readonly JsonFile[];
}

const round = (ms: number): number => Math.round(ms * 1000) / 1000;

/** Drops undefined fields, so that the report that `run()` resolves to has the same keys as the written one. */
function defined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as T;
}

const unlessEmpty = <T>(list: readonly T[]): readonly T[] | undefined => (list.length > 0 ? list : undefined);

function jsonError({ message, stack, expected, actual, properties, cause }: TestError): TestError {
  const texts = { message: withoutEscapes(message), stack: stack && withoutEscapes(stack) };
  return defined({ ...texts, expected, actual, properties, cause: cause && jsonError(cause) });
}

export function jsonTest({ name, outcome, durationMs, error, reason, line, flaky, output }: TestResult): TestResult {
  return defined({
    name,
    outcome,
    durationMs: round(durationMs),
    error: error && jsonError(error),
    reason,
    line,
    flaky,
    output,
  });
}

function jsonAttempt(attempt: EarlierAttempt): JsonAttempt {
  const times = { startMs: round(attempt.startMs), durationMs: round(attempt.durationMs) };
  return defined({ ...attempt, ...times, failures: attempt.failures.map(jsonTest), parts: attempt.parts?.length });
}

export function jsonFile(file: FileResult): JsonFile {
  return defined({
    path: file.path,
    suite: file.suite,
    outcome: file.outcome,
    reason: file.reason,
    pipeline: file.pipeline,
    attempts: file.attempts,
    startMs: round(file.startMs),
    durationMs: round(file.durationMs),
    flaky: file.flaky,
    cached: file.cached,
    rerunAlone: file.rerunAlone,
    parts: file.parts?.length,
    snapshots: file.snapshots,
    quarantined: file.quarantined,
    tests: file.tests.map(jsonTest),
    errors: unlessEmpty(file.errors.map(jsonError)),
    notes: unlessEmpty(file.notes),
    earlier: unlessEmpty(file.earlier.map(jsonAttempt)),
    output: file.output || undefined,
    backtrace: file.backtrace,
  });
}

export function jsonReport(summary: RunSummary): JsonReport {
  return defined({
    version: 1,
    ok: summary.exitCode === 0,
    exitCode: summary.exitCode,
    counts: summary.counts,
    problems: summary.problems,
    leftOut: summary.leftOut,
    interrupted: summary.interrupted,
    seed: summary.seed,
    startedAt: new Date(summary.startedAt).toISOString(),
    durationMs: round(summary.durationMs),
    files: summary.files.map(jsonFile),
  });
}
