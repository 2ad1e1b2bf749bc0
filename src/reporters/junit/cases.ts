import { groupBy } from '../../core/group-by.js';
import { type FileResult, fullName, isFailure, type TestError, type TestResult } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { failedWithFile, isExcused } from '../failure/failed-tests.js';

/** A child element of `<testcase>`, named by `kind`. The kinds for earlier attempts are Surefire's, which Jenkins reads. */
export interface Status {
  readonly kind: 'failure' | 'error' | 'skipped' | `${'flaky' | 'rerun'}${'Failure' | 'Error'}`;
  readonly type?: string;
  readonly error?: TestError;
}

export interface Case {
  readonly name: string;
  readonly line?: number;
  readonly durationMs: number;
  readonly statuses: readonly Status[];
}

const RETRIED_BY_RUNNER: Status = {
  kind: 'flakyFailure',
  type: 'failed',
  error: { message: 'It passed when its runner tried it again.' },
};

export const isFailed = ({ statuses }: Case): boolean =>
  statuses.some(({ kind }) => kind === 'failure' || kind === 'error');

/** JUnit readers count only `<testcase>`s, so a result that belongs to no test gets a case of its own. */
const syntheticCase = (name: string, status: Status): Case => ({ name, durationMs: 0, statuses: [status] });

function errorType(error: TestError | undefined): string {
  return /^([\w\\]*(?:Error|Exception))\b/m.exec(error?.stack ?? '')?.[1] ?? 'failed';
}

function ownStatuses(test: TestResult, file: FileResult): Status[] {
  const { outcome, error, reason } = test;
  if (outcome === 'passed') return [];
  if (outcome === 'skipped') return [{ kind: 'skipped', error: reason ? { message: reason } : undefined }];
  if (outcome === 'todo') return [{ kind: 'skipped', error: { message: reason ? `To do: ${reason}` : 'To do' } }];
  if (failedWithFile(test, file)) return [{ kind: 'error', type: file.outcome, error }];
  return [{ kind: test.name[0] === file.path ? 'error' : 'failure', type: errorType(error), error }];
}

/** The failures of earlier attempts, by test. One that matches no test of the last attempt goes to its first test. */
function earlierFailures({ tests, earlier }: FileResult) {
  const byName = new Map(earlier.length > 0 ? tests.map((test) => [fullName(test.name), test]) : []);
  const all = earlier.flatMap(({ outcome, next, failures, parts }) =>
    failures.map(({ name, error }) => {
      const test = byName.get(fullName(name)) ?? tests[0];
      const prefix = test?.outcome === 'failed' ? 'rerun' : 'flaky';
      const type = next === 'rerun-alone' ? `failed in ${parts ? 'a part' : 'a shared process'}` : errorType(error);
      return { test, kind: `${prefix}${outcome === 'failed' ? 'Failure' : 'Error'}` as const, type, error };
    }),
  );
  return groupBy(all, ({ test }) => test);
}

/** Whether a file's tests alone show its outcome. */
function isExplained(file: FileResult): boolean {
  if (file.outcome === 'failed') return file.tests.some((test) => test.outcome === 'failed');
  return isFailure(file.outcome) ? file.tests.some((test) => failedWithFile(test, file)) : file.outcome === 'passed';
}

/** A JUnit reader would fail the build for a failure, so a quarantined one is a skip that quotes it. */
function asQuarantined(one: Case): Case {
  const message = `Quarantined: ${one.statuses[0]?.error?.message ?? ''}`.trim();
  return isFailed(one) ? { ...one, statuses: [{ kind: 'skipped', error: { message } }] } : one;
}

export function fileCases(file: FileResult): Case[] {
  const earlier = earlierFailures(file);
  const tests = file.tests.map((test): Case => {
    const statuses = [...ownStatuses(test, file), ...(earlier.get(test) ?? (test.flaky ? [RETRIED_BY_RUNNER] : []))];
    return { name: fullName(test.name), line: test.line, durationMs: test.durationMs, statuses };
  });
  const outside = file.errors.map((error, i) =>
    syntheticCase(`Error ${i + 1} outside the tests`, { kind: 'error', type: errorType(error), error }),
  );
  const error = { message: file.reason ?? file.outcome };
  const ending: Status = isFailure(file.outcome)
    ? { kind: 'error', type: file.outcome, error }
    : { kind: 'skipped', error };
  const cases = [...tests, ...outside, ...(isExplained(file) ? [] : [syntheticCase(file.path, ending)])];
  return isExcused(file) ? cases.map(asQuarantined) : cases;
}

/** Cases for what fails a run besides its files, such as a missed threshold, so that a failed run never reads as green. */
export function runCases({ problems, interrupted, exitCode }: RunSummary, showsFailure: boolean): Case[] {
  const causes = [...(interrupted ? [`The run was interrupted by ${interrupted}.`] : []), ...problems];
  if (exitCode !== 0 && causes.length === 0 && !showsFailure) causes.push('Not every file ran.');
  return causes.map((message) => syntheticCase(message, { kind: 'error', type: 'run', error: { message } }));
}
