import type { FileTimes } from '../core/events.js';
import type { Artifact } from '../core/protocol/records.js';
import { type EarlierAttempt, type FileResult, fullName, isFailure, type Placement } from '../core/results.js';
import { sumSnapshots } from '../core/summary.js';
import type { TestFile } from '../core/test-file.js';
import { hash } from '../storage/hash.js';
import type { RetryPolicy } from './settings.js';
import type { Recording, Verdict } from './verdict.js';

/** How many retries a failure that matches `retryOn` gets. */
const RETRY_ON_RETRIES = 3;

/** The deadlock and lock-timeout errors of MySQL, PostgreSQL and SQLite. */
export const DEFAULT_RETRY_ON: readonly string[] = [
  'Deadlock found when trying to get lock|ER_LOCK_DEADLOCK',
  'Lock wait timeout exceeded|ER_LOCK_WAIT_TIMEOUT',
  'deadlock detected',
  'canceling statement due to lock timeout|could not obtain lock on',
  'database (table )?is locked|SQLITE_(BUSY|LOCKED)',
];

/** One run of a file, or of a part of one, once it has ended. */
export interface Attempt
  extends Verdict,
    Placement,
    FileTimes,
    Pick<Recording, 'outlines' | 'snapshots' | 'snapshotUse'> {
  /** Identifies this attempt to a `LateResultListener`. */
  readonly key: object;
  readonly artifacts: readonly Artifact[];
  readonly signal?: string;
  readonly backtrace?: string;
  readonly stopsRun: boolean;
  /** Other files ran before this one in its process. */
  readonly followedOthers: boolean;
  /** Set where this attempt is the merge of a file's parts. */
  readonly parts?: readonly Attempt[];
}

type NextStep = EarlierAttempt['next'];

/** A file on its way to a result, through retries, reruns and repeats. */
export interface Job {
  readonly file: TestFile;
  /** The file gets a process of its own. */
  readonly alone: boolean;
  /** The key of an attempt that passed. The file runs once more only to show how its leftover async work ends. */
  readonly rechecks?: object;
  /** Set where the job is one part of a file. */
  readonly split?: SplitFile;
  /** `file-started` has been emitted for this attempt already. */
  readonly isAnnounced?: boolean;
  /** Every attempt so far, each with the step that followed it. */
  readonly attempts: readonly (Attempt & { readonly next: NextStep })[];
}

/** Collects the attempts of a file's parts. */
export class SplitFile {
  /** The job of the file as a whole. */
  readonly whole: Job;
  readonly parts: readonly Job[];
  hasStarted = false;
  /** The run stopped before every part had ended. */
  isAbandoned = false;
  readonly #attempts = new Map<Job, Attempt | undefined>();

  constructor(whole: Job) {
    this.whole = whole;
    const { parts = [], ...file } = whole.file;
    this.parts = parts.map((part) => ({ ...whole, file: { ...file, ...part }, split: this }));
  }

  /** Records how a part ended, with `undefined` for one that never ran. Returns the attempts once no part is left. */
  settle(part: Job, attempt: Attempt | undefined): Attempt[] | undefined {
    this.#attempts.set(part, attempt);
    return this.#attempts.size < this.parts.length
      ? undefined
      : this.parts.flatMap((job) => this.#attempts.get(job) ?? []);
  }
}

/**
 * Whether a round of `--repeat` or the latest attempt has failed. Any other failure was superseded by a later attempt,
 * and a failure of parts is no verdict on the file.
 */
export function hasUnresolvedFailure({ attempts }: Job): boolean {
  return attempts.some(
    (one) => isFailure(one.outcome) && !one.parts && (one.next === 'repeat' || one === attempts.at(-1)),
  );
}

function matchesAny(patterns: readonly RegExp[], { tests, errors: others, output }: Attempt): boolean {
  const errors = [...tests.flatMap((test) => (test.outcome === 'failed' && test.error) || []), ...others];
  const texts = errors.flatMap((error) => [error.message, error.stack ?? '']);
  // A program that died, or has only an exit code, says why in its output.
  if (!errors.some((error) => error.stack)) texts.push(output);
  return patterns.some((pattern) => texts.some((text) => pattern.test(text)));
}

/** Stands for which tests of a file have failed, and with which messages. A crash or a timeout says too little to have one. */
export function failureKey({
  outcome,
  tests,
  errors,
}: Pick<Verdict, 'outcome' | 'tests' | 'errors'>): string | undefined {
  if (outcome !== 'failed') return undefined;
  const failures = tests.flatMap((test) => (test.outcome === 'failed' ? [test.name, test.error?.message] : []));
  return hash(JSON.stringify([failures, errors.map(({ message }) => message)]), 16);
}

/** The step that follows an attempt, or `undefined` when the file is done. */
export function nextStep(job: Job, attempt: Attempt, policy: RetryPolicy, rerunAlone: boolean): NextStep | undefined {
  if (attempt.outcome === 'not-run') return undefined;
  const steps = job.attempts.map(({ next }) => next);
  if (isFailure(attempt.outcome)) {
    const { knownFailure } = job.file;
    const isKnown = knownFailure !== undefined && knownFailure === failureKey(attempt);
    if (attempt.parts || (rerunAlone && attempt.followedOthers && !isKnown)) return 'rerun-alone';
    const retries = steps.slice(steps.lastIndexOf('repeat') + 1).filter((step) => step === 'retry').length;
    if (retries < Math.max(policy.retries, matchesAny(policy.retryOn, attempt) ? RETRY_ON_RETRIES : 0)) return 'retry';
    // Further rounds of --repeat can't save the file, and would delay the stop that --bail asks for.
    if (policy.bail) return undefined;
  }
  return steps.filter((step) => step === 'repeat').length + 1 < policy.repeat ? 'repeat' : undefined;
}

const placementsOf = ({ parts }: Attempt): Placement[] | undefined =>
  parts?.map(({ pipeline, startMs, durationMs }) => ({ pipeline, startMs, durationMs }));

export function earlierAttempt(attempt: Job['attempts'][number]): EarlierAttempt {
  const { outcome, reason, next, pipeline, startMs, durationMs } = attempt;
  const failures = attempt.tests.filter((test) => test.outcome === 'failed');
  return { outcome, reason, next, failures, pipeline, startMs, durationMs, parts: placementsOf(attempt) };
}

/** The file's result, and the attempt that decides it: the first round of `--repeat` that failed, or else the last. */
export function fileResult({ file, attempts }: Job, last: Attempt): { result: FileResult; deciding: Attempt } {
  const deciding = attempts.find(({ outcome, next }) => next === 'repeat' && isFailure(outcome)) ?? last;
  const all = [...attempts, { ...last, next: 'repeat' as const }];
  const earlier = all.filter(({ key }) => key !== deciding.key).map(earlierAttempt);
  const retried = deciding.outcome === 'passed' ? earlier.filter(({ next }) => next === 'retry') : [];
  const onceFailed = new Set(retried.flatMap(({ failures }) => failures.map((test) => fullName(test.name))));
  const tests = deciding.tests.map((test) =>
    test.outcome === 'passed' && onceFailed.has(fullName(test.name)) ? { ...test, flaky: true } : test,
  );
  const { outcome, reason, errors, notes, output, backtrace, pipeline, startMs, durationMs } = deciding;
  const result: FileResult = {
    ...{ id: file.id, path: file.path, suite: file.suite },
    ...{ outcome, reason, tests, errors, notes, output, backtrace, pipeline, startMs, durationMs, earlier },
    parts: placementsOf(deciding),
    // An earlier attempt may have written what the last one only matched.
    snapshots: sumSnapshots(
      all.map(({ key, snapshots }) => (key === last.key || !snapshots ? snapshots : { ...snapshots, obsolete: 0 })),
    ),
    attempts: all.length,
    flaky: outcome === 'passed' && (retried.length > 0 || tests.some((test) => test.flaky)),
    cached: false,
    rerunAlone: earlier.some(({ next }) => next === 'rerun-alone'),
  };
  return { result, deciding };
}

/** Adds to a finished file's result the errors and notes that were traced to it later. */
export function withLateVerdict(result: FileResult, late: Verdict): FileResult {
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
