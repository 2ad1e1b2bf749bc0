// Which suites must wait for which, and in what order their files are queued.
import type { TestFile } from '../core/test-file.js';
import type { ProjectSuite } from '../runners/detect.js';
import type { PlannedSuite } from './run-plan.js';

/** How many suites of a monorepo keep their helper processes from discovery until their turn. */
export const SUITES_KEPT_OPEN = 4;

/** Whether there are too many packages to hold the helper processes of all at once. */
export function isMonorepo(suites: readonly ProjectSuite[]): boolean {
  return suites.length > SUITES_KEPT_OPEN && new Set(suites.map(({ suite }) => suite.cwd)).size > 1;
}

/** Whether `later` may start only when `earlier` has ended, with its global teardown. */
export function mustWait(later: PlannedSuite, earlier: PlannedSuite): boolean {
  if (later.phase !== earlier.phase) return later.phase > earlier.phase;
  if (later.suite.job?.kind === 'check') return false;
  // A runner that is held to one worker has something to itself, and commands that run whole share their folder.
  const areJobs = later.suite.job && earlier.suite.job && later.suite.cwd === earlier.suite.cwd;
  return (
    Boolean(later.workerLimit === 1 || earlier.workerLimit === 1 || areJobs) &&
    later.follows.includes(earlier.suite.name)
  );
}

const hasOrder = (suites: readonly PlannedSuite[]): boolean =>
  suites.some((later) => later.phase > 1 || suites.some((earlier) => mustWait(later, earlier)));

/** Whether suites start and end during the run. If not, all start before the first file and end after the last. */
export const takeTurns = (suites: readonly PlannedSuite[]): boolean => isMonorepo(suites) || hasOrder(suites);

/** Where suites take turns, each one's files are queued together. */
export function inSuiteOrder(files: readonly TestFile[], suites: readonly PlannedSuite[]): readonly TestFile[] {
  if (!takeTurns(suites)) return files;
  const bySuite = new Map<string, TestFile[]>();
  // Those that are still open go first. The rest keep the order of their first files, which are their longest.
  const leading = hasOrder(suites) ? suites.toSorted((a, b) => a.phase - b.phase) : suites.slice(0, SUITES_KEPT_OPEN);
  for (const { suite } of leading) bySuite.set(suite.name, []);
  for (const file of files) if (!bySuite.get(file.suite)?.push(file)) bySuite.set(file.suite, [file]);
  return [...bySuite.values()].flat();
}
