import type { FileResult } from '../core/results.js';
import { countTests } from '../core/summary.js';
import { UsageError } from '../core/usage-error.js';
import type { RunPlan } from './run-plan.js';

const isPlainScript = ({ path, tests }: FileResult): boolean => tests.length === 1 && tests[0]?.name.join() === path;

/** Files that ran and held no test to run are no pass: a misspelt name filter must not look like one. */
export function refuseIfNothingRan(filter: string | undefined, files: readonly FileResult[]): void {
  const ran = files.filter((file) => file.outcome !== 'skipped');
  if (ran.length === 0 || ran.some((file) => file.outcome !== 'passed')) return;
  // A helper among the tests passes as a plain script, whatever the filter.
  const named = filter === undefined ? [] : ran.filter((file) => !isPlainScript(file));
  const { passed, skipped, todo } = countTests(named.length > 0 ? named : ran);
  // Some runners report what a name filter leaves out as skipped.
  if (passed + todo > 0 || (skipped > 0 && filter === undefined)) return;
  const cause =
    filter === undefined
      ? 'The files hold no test that was asked for.'
      : `No test that can run has a name that matches "${filter}".`;
  throw new UsageError(cause, { hint: 'If that is as it should be, add --pass-with-no-tests.' });
}

/** A problem for each suite whose files have all run and held no test, where its own runner fails on that. */
export function suitesWithoutTests({ suites }: RunPlan, files: readonly FileResult[]): string[] {
  return suites.flatMap(({ suite: { name }, needsTest, discovery }) => {
    const empty = files.filter((file) => file.suite === name && file.outcome === 'passed' && file.tests.length === 0);
    const isEmpty = needsTest && empty.length > 0 && empty.length === discovery.files.length;
    return isEmpty ? `The suite "${name}" has no test, which fails under its runner.` : [];
  });
}
