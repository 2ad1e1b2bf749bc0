import type { EarlierAttempt, FileOutcome, FileResult, Note, TestError, TestResult } from '../core/results.js';
import type { Counts, Interruption, RunSummary } from '../core/summary.js';
import { withoutEscapes } from './terminal/safe-text.js';

export interface JsonFile {
  readonly path: string;
  readonly suite: string;
  readonly outcome: FileOutcome;
  readonly reason?: string;
  readonly pipeline: number;
  readonly attempts: number;
  readonly startMs: number;
  readonly durationMs: number;
  readonly flaky: boolean;
  readonly cached: boolean;
  readonly rerunAlone: boolean;
  readonly tests: readonly TestResult[];
  readonly errors?: readonly TestError[];
  readonly notes?: readonly Note[];
  readonly earlier?: readonly EarlierAttempt[];
  readonly output?: string;
  readonly backtrace?: string;
}

export interface JsonReport {
  readonly version: 1;
  readonly ok: boolean;
  readonly exitCode: number;
  readonly counts: Counts;
  readonly problems: readonly string[];
  readonly interrupted?: Interruption;
  readonly seed?: number;
  readonly startedAt: string;
  readonly durationMs: number;
  readonly files: readonly JsonFile[];
}

const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

/** `run()` resolves to the report without writing it, and its keys must be those of the written one. */
function defined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as T;
}

const unlessEmpty = <T>(list: readonly T[]): readonly T[] | undefined => (list.length > 0 ? list : undefined);

function jsonError({ message, stack, expected, actual }: TestError): TestError {
  return defined({ message: withoutEscapes(message), stack: stack && withoutEscapes(stack), expected, actual });
}

function jsonTest({ name, outcome, durationMs, error, reason, line, flaky }: TestResult): TestResult {
  return defined({
    name,
    outcome,
    durationMs: rounded(durationMs),
    error: error && jsonError(error),
    reason,
    line,
    flaky,
  });
}

function jsonAttempt(attempt: EarlierAttempt): EarlierAttempt {
  const { startMs, durationMs, failures } = attempt;
  return defined({
    ...attempt,
    startMs: rounded(startMs),
    durationMs: rounded(durationMs),
    failures: failures.map(jsonTest),
  });
}

function jsonFile(file: FileResult): JsonFile {
  return defined({
    path: file.path,
    suite: file.suite,
    outcome: file.outcome,
    reason: file.reason,
    pipeline: file.pipeline,
    attempts: file.attempts,
    startMs: rounded(file.startMs),
    durationMs: rounded(file.durationMs),
    flaky: file.flaky,
    cached: file.cached,
    rerunAlone: file.rerunAlone,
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
    interrupted: summary.interrupted,
    seed: summary.seed,
    startedAt: new Date(summary.startedAt).toISOString(),
    durationMs: rounded(summary.durationMs),
    files: summary.files.map(jsonFile),
  });
}
