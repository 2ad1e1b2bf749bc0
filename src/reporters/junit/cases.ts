import { type FileResult, fullName, isFailure, type TestError, type TestResult } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { failedWithFile } from '../failure/failed-tests.js';

/** A child of a case. Its kind is the element's name; those for earlier tries are Surefire's, which Jenkins reads. */
export interface Mark {
  readonly kind: 'failure' | 'error' | 'skipped' | `${'flaky' | 'rerun'}${'Failure' | 'Error'}`;
  readonly type?: string;
  readonly error?: TestError;
}

export interface Case {
  readonly name: string;
  readonly line?: number;
  readonly durationMs: number;
  readonly marks: readonly Mark[];
}

const RETRIED_BY_RUNNER: Mark = {
  kind: 'flakyFailure',
  type: 'failed',
  error: { message: 'It passed when its runner tried it again.' },
};

export const isFailed = ({ marks }: Case): boolean => marks.some(({ kind }) => kind === 'failure' || kind === 'error');

/** Readers of this format count only cases, so whatever no test stands for gets one. */
const standIn = (name: string, mark: Mark): Case => ({ name, durationMs: 0, marks: [mark] });

function errorType(error: TestError | undefined): string {
  return /^([\w\\]*(?:Error|Exception))\b/m.exec(error?.stack ?? '')?.[1] ?? 'failed';
}

function ownMarks(test: TestResult, file: FileResult): Mark[] {
  const { outcome, error, reason } = test;
  if (outcome === 'passed') return [];
  if (outcome === 'skipped') return [{ kind: 'skipped', error: reason ? { message: reason } : undefined }];
  if (outcome === 'todo') return [{ kind: 'skipped', error: { message: reason ? `To do: ${reason}` : 'To do' } }];
  if (failedWithFile(test, file)) return [{ kind: 'error', type: file.outcome, error }];
  return [{ kind: test.name[0] === file.path ? 'error' : 'failure', type: errorType(error), error }];
}

/** The failures of earlier tries, by test. Those that match no test of the last try go to its first. */
function earlierMarks({ tests, earlier }: FileResult): Map<TestResult | undefined, Mark[]> {
  const marks = new Map<TestResult | undefined, Mark[]>();
  const byName = new Map(earlier.length > 0 ? tests.map((test) => [fullName(test.name), test]) : []);
  for (const { outcome, next, failures } of earlier) {
    for (const { name, error } of failures) {
      const test = byName.get(fullName(name)) ?? tests[0];
      const kind =
        `${test?.outcome === 'failed' ? 'rerun' : 'flaky'}${outcome === 'failed' ? 'Failure' : 'Error'}` as const;
      const mark = { kind, type: next === 'rerun-alone' ? 'failed in a shared process' : errorType(error), error };
      if (!marks.get(test)?.push(mark)) marks.set(test, [mark]);
    }
  }
  return marks;
}

/** Whether its tests say how a file ended. */
function isExplained(file: FileResult): boolean {
  if (file.outcome === 'failed') return file.tests.some((test) => test.outcome === 'failed');
  return (
    file.outcome === 'passed' || (isFailure(file.outcome) && file.tests.some((test) => failedWithFile(test, file)))
  );
}

export function fileCases(file: FileResult): Case[] {
  const earlier = earlierMarks(file);
  const tests = file.tests.map((test): Case => {
    const marks = [...ownMarks(test, file), ...(earlier.get(test) ?? (test.flaky ? [RETRIED_BY_RUNNER] : []))];
    return { name: fullName(test.name), line: test.line, durationMs: test.durationMs, marks };
  });
  const outside = file.errors.map((error, i) =>
    standIn(`Error ${i + 1} outside the tests`, { kind: 'error', type: errorType(error), error }),
  );
  const error = { message: file.reason ?? file.outcome };
  const ending: Mark = isFailure(file.outcome)
    ? { kind: 'error', type: file.outcome, error }
    : { kind: 'skipped', error };
  return [...tests, ...outside, ...(isExplained(file) ? [] : [standIn(file.path, ending)])];
}

/** A failed run never gives a report with no failure in it: a missed threshold or an interruption is a case too. */
export function runCases({ problems, interrupted, exitCode }: RunSummary, showsFailure: boolean): Case[] {
  const causes = [...(interrupted ? [`The run was interrupted by ${interrupted}.`] : []), ...problems];
  if (exitCode !== 0 && causes.length === 0 && !showsFailure) causes.push('Not every file ran.');
  return causes.map((message) => standIn(message, { kind: 'error', type: 'run', error: { message } }));
}
