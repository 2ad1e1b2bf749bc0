import { type EarlierAttempt, type FileResult, fullName, isFailure } from '../core/results.js';
import type { TestFile } from '../core/test-file.js';
import type { Verdict } from './attempt.js';
import type { Try } from './chunk.js';
import type { RetryRules } from './settings.js';

/** How many more tries a failure that matches `retryOn` gets. */
const RETRY_ON_TRIES = 3;

/** The deadlock and lock-timeout errors of MySQL, PostgreSQL and SQLite. */
export const DEFAULT_RETRY_ON: readonly string[] = [
  'Deadlock found when trying to get lock|ER_LOCK_DEADLOCK',
  'Lock wait timeout exceeded|ER_LOCK_WAIT_TIMEOUT',
  'deadlock detected',
  'canceling statement due to lock timeout|could not obtain lock on',
  'database (table )?is locked|SQLITE_(BUSY|LOCKED)',
];

/** A file on its way to a result, through retries, reruns and repeats. */
export interface Job {
  readonly file: TestFile;
  readonly alone: boolean;
  /** The file has passed already, as this try. It runs once more only to show what its leftover work does. */
  readonly rechecks?: object;
  /** Every try so far, with what followed it. */
  readonly tries: readonly { readonly tried: Try; readonly next: EarlierAttempt['next'] }[];
}

export function newJob(file: TestFile): Job {
  return { file, alone: file.isolate, tries: [] };
}

/** A round has failed, or the latest try has. Any other failure was made good by the try after it. */
export function hasStandingFailure({ tries }: Job): boolean {
  return tries.some(
    ({ tried, next }, at) => isFailure(tried.outcome) && (next === 'repeat' || at === tries.length - 1),
  );
}

function matchesAny(patterns: readonly RegExp[], tried: Try): boolean {
  const errors = [...tried.tests.flatMap((test) => (test.outcome === 'failed' && test.error) || []), ...tried.errors];
  const texts = errors.flatMap((error) => [error.message, error.stack ?? '']);
  // A program that died, or has only an exit code, says why in its output.
  if (!errors.some((error) => error.stack)) texts.push(tried.output);
  return patterns.some((pattern) => texts.some((text) => pattern.test(text)));
}

/** What follows a try, or `undefined` when the file is done. */
export function nextStep(
  job: Job,
  tried: Try,
  rules: RetryRules,
  rerunAlone: boolean,
): EarlierAttempt['next'] | undefined {
  if (tried.outcome === 'not-run') return undefined;
  if (isFailure(tried.outcome)) {
    if (rerunAlone && tried.followedOthers) return 'rerun-alone';
    const thisRound = job.tries.slice(job.tries.findLastIndex(({ next }) => next === 'repeat') + 1);
    const retries = thisRound.filter(({ next }) => next === 'retry').length;
    const allowed = Math.max(rules.retries, matchesAny(rules.retryOn, tried) ? RETRY_ON_TRIES : 0);
    if (retries < allowed) return 'retry';
    // Further rounds can't save the file, and would put off the stop.
    if (rules.bail) return undefined;
  }
  const rounds = job.tries.filter(({ next }) => next === 'repeat').length + 1;
  return rounds < rules.repeat ? 'repeat' : undefined;
}

export function earlierAttempt(tried: Try, next: EarlierAttempt['next']): EarlierAttempt {
  const { outcome, reason, pipeline, startMs, durationMs } = tried;
  const failures = tried.tests.filter((test) => test.outcome === 'failed');
  return { outcome, reason, next, failures, pipeline, startMs, durationMs };
}

/** The file's result, and the try that it comes from: the first round that failed, or else the last try. */
export function conclude({ file, tries }: Job, last: Try): { result: FileResult; counted: Try } {
  const failedRound = tries.find(({ tried, next }) => next === 'repeat' && isFailure(tried.outcome));
  const counted = failedRound?.tried ?? last;
  const others = [...tries, { tried: last, next: 'repeat' as const }].filter(({ tried }) => tried !== counted);
  const earlier = others.map(({ tried, next }) => earlierAttempt(tried, next));
  const retried = counted.outcome === 'passed' ? earlier.filter(({ next }) => next === 'retry') : [];
  const onceFailed = new Set(retried.flatMap(({ failures }) => failures.map((test) => fullName(test.name))));
  const tests = counted.tests.map((test) =>
    test.outcome === 'passed' && onceFailed.has(fullName(test.name)) ? { ...test, flaky: true } : test,
  );
  const { outcome, reason, errors, notes, output, backtrace, pipeline, startMs, durationMs } = counted;
  const result: FileResult = {
    ...{ id: file.id, path: file.path, suite: file.suite },
    ...{ outcome, reason, tests, errors, notes, output, backtrace, pipeline, startMs, durationMs, earlier },
    attempts: tries.length + 1,
    flaky: outcome === 'passed' && (retried.length > 0 || tests.some((test) => test.flaky)),
    cached: false,
    rerunAlone: earlier.some(({ next }) => next === 'rerun-alone'),
  };
  return { result, counted };
}

/** Adds what came to light after a file had finished. */
export function revised(result: FileResult, late: Verdict & { readonly output: string }): FileResult {
  const notes = [...result.notes, ...late.notes];
  if (late.outcome === 'passed') return { ...result, notes };
  const failures = late.tests.filter((test) => test.outcome === 'failed');
  const output = [result.output, late.output].filter(Boolean).join('\n');
  if (isFailure(result.outcome)) {
    const errors = [...result.errors, ...failures.flatMap((test) => test.error ?? []), ...late.errors];
    return { ...result, notes, output, errors };
  }
  const { outcome, reason, errors } = late;
  return { ...result, outcome, reason, notes, output, errors, tests: [...result.tests, ...failures], flaky: false };
}
