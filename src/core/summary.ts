import { type FileResult, failsRun, type SnapshotCounts } from './results.js';

import { plural } from './text.js';

export interface Counts {
  passed: number;
  failed: number;
  skipped: number;
  todo: number;
  /** Flaky tests are counted in `passed` too. */
  flaky: number;
}

/** Why a run was cut short. A closed pipe on stdout counts as SIGPIPE. */
export type Interruption = 'SIGINT' | 'SIGTERM' | 'SIGHUP' | 'SIGPIPE';

const EXIT_CODES: Readonly<Record<Interruption, number>> = { SIGHUP: 129, SIGINT: 130, SIGPIPE: 141, SIGTERM: 143 };

export interface RunSummary {
  readonly exitCode: number;
  readonly counts: Counts;
  /** Every planned file's result, sorted by path. */
  readonly files: readonly FileResult[];
  /** What fails the run besides its files, a sentence each: a missed threshold, a failed teardown. */
  readonly problems: readonly string[];
  /** What the project's own script does and this run did not, such as a linter. */
  readonly leftOut?: readonly string[];
  /** Advice for the end of the recap, a line each. */
  readonly hints: readonly string[];
  readonly interrupted?: Interruption;
  /** When the run started, in milliseconds since the epoch. */
  readonly startedAt: number;
  readonly durationMs: number;
  readonly seed?: number;
}

export function countTests(files: Iterable<Pick<FileResult, 'tests'>>): Counts {
  const counts: Counts = { passed: 0, failed: 0, skipped: 0, todo: 0, flaky: 0 };
  for (const { tests } of files) {
    for (const test of tests) {
      counts[test.outcome]++;
      if (test.flaky) counts.flaky++;
    }
  }
  return counts;
}

/** Returns `undefined` where every count is 0. */
export function sumSnapshots(all: readonly (SnapshotCounts | undefined)[]): SnapshotCounts | undefined {
  const sum = (key: keyof SnapshotCounts): number => all.reduce((total, counts) => total + (counts?.[key] ?? 0), 0);
  const total = {
    written: sum('written'),
    updated: sum('updated'),
    removed: sum('removed'),
    obsolete: sum('obsolete'),
  };
  return Object.values(total).some(Boolean) ? total : undefined;
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Gives the verdict on a run. This is the only place that decides on exit code 0. */
export function summarize(run: Omit<RunSummary, 'exitCode' | 'counts'>, rules: { failOnFlaky: boolean }): RunSummary {
  const files = run.files.toSorted((a, b) => compareText(a.path, b.path) || compareText(a.id, b.id));
  const problems = [...run.problems];
  const flaky = files.filter(
    (file) => file.outcome === 'passed' && !file.quarantined && (file.flaky || file.rerunAlone),
  );
  if (rules.failOnFlaky && flaky.length > 0) {
    problems.push(`${plural(flaky.length, 'file')} passed only on another try, and --fail-on-flaky is set.`);
  }
  const failed = problems.length > 0 || files.some((file) => failsRun(file) || file.outcome === 'not-run');
  const exitCode = run.interrupted ? EXIT_CODES[run.interrupted] : Number(failed);
  return { ...run, files, problems, exitCode, counts: countTests(files) };
}
