import type { Config } from '../config/config.js';
import { type FileResult, isFailure } from '../core/results.js';
import { formatDuration } from '../core/text.js';
import { declaredTestTimes } from '../plan/split.js';
import { runnerNamed } from '../runners/registry.js';
import type { PlannedSuite, RunPlan } from './run-plan.js';

/** `--fast` is worth a hint if it could save this much time, and this share of the files' time. */
const MIN_SAVING = { ms: 300, share: 0.3 };
/** Sharing pays only with this many files, and splitting only for a file this long. */
const MIN_FILES = 8;
const MIN_SPLIT_MS = 2000;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const max = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, value), 0);

/** What `--fast` could make of one file. */
interface Prospect {
  readonly durationMs: number;
  /** The start-up that a shared process would spare it. */
  readonly sparedMs: number;
  /** The least that it could take. */
  readonly shortestMs: number;
}

function prospectsOf(
  planned: PlannedSuite,
  files: readonly FileResult[],
  plan: RunPlan,
  canSplit: boolean,
): Prospect[] {
  const { suite, chunkSize, neverShares, hasUntimedTests, keepsFilesWhole } = planned;
  const { selectsTests, canKeepDependencies } = runnerNamed(suite.runner);
  const shares = files.length >= MIN_FILES && !neverShares && (chunkSize === 1 || canKeepDependencies);
  const whole = new Set(
    plan.files.filter((file) => file.isolate || file.serial || file.locks.length > 0).map(({ id }) => id),
  );
  const quickestMs = files.reduce((least, file) => Math.min(least, file.durationMs), Infinity);
  return files.map(({ id, tests, durationMs }) => {
    const testMs = declaredTestTimes(tests);
    // Where tests are not timed, the quickest file stands for the start-up of each.
    const startupMs = hasUntimedTests ? quickestMs : Math.max(0, durationMs - sum(testMs));
    const sparedMs = shares ? startupMs : 0;
    const splits = canSplit && selectsTests && !keepsFilesWhole && !whole.has(id) && durationMs >= MIN_SPLIT_MS;
    return { durationMs, sparedMs, shortestMs: splits ? startupMs + max(testMs) : durationMs - sparedMs };
  });
}

/** Recommends `--fast` where start-up or one long file took much of the run. The estimate is a best case, and says so. */
function speedHints(plan: RunPlan, results: readonly FileResult[], runMs: number): string[] {
  const pipelines = new Set(results.map((file) => file.pipeline)).size;
  const prospects = plan.suites.flatMap((planned) => {
    const files = results.filter((file) => file.suite === planned.suite.name);
    return planned.suite.job
      ? files.map(({ durationMs }) => ({ durationMs, sparedMs: 0, shortestMs: durationMs }))
      : prospectsOf(planned, files, plan, pipelines > 1);
  });
  const [totalMs, startupMs] = [
    sum(prospects.map((file) => file.durationMs)),
    sum(prospects.map((file) => file.sparedMs)),
  ];
  // The first file of each pipeline still pays for its start-up.
  const sparedMs = startupMs * (1 - pipelines / prospects.length);
  const nowMs = Math.max(totalMs / pipelines, max(prospects.map((file) => file.durationMs)));
  const savingMs = nowMs - Math.max((totalMs - sparedMs) / pipelines, max(prospects.map((file) => file.shortestMs)));
  if (!(savingMs >= Math.max(MIN_SAVING.ms, MIN_SAVING.share * nowMs))) return [];
  const cause =
    sparedMs / pipelines >= savingMs / 2
      ? `${Math.round((100 * startupMs) / totalMs)}% of the time went to starting processes and loading modules`
      : 'The run waited for its longest file';
  const estimate = `at best ${formatDuration(Math.max(0, runMs - savingMs))}, not ${formatDuration(runMs)}`;
  return [`${cause}. With --fast it would take ${estimate}; "paralane verify" checks that the results stay the same.`];
}

/** Files that have only ever run in turn may collide. Past the first run, a failure more likely has another cause. */
function collisionHints(plan: RunPlan, results: readonly FileResult[]): string[] {
  const isFirstRun = plan.files.every((file) => file.expectedMs === undefined);
  if (!isFirstRun || new Set(results.map((file) => file.pipeline)).size < 2) return [];
  const inTurn = plan.suites
    .filter(({ suite }) => runnerNamed(suite.runner).isSerialByDefault && !suite.job)
    .map(({ suite }) => suite.name);
  if (!results.some((file) => isFailure(file.outcome) && inTurn.includes(file.suite))) return [];
  return [
    'Files ran side by side. If the failures pass with --parallel=1, they share a folder, a port or a database: put "@paralane-lock NAME" in a comment at the top of each.',
  ];
}

export function hintsFor(
  plan: RunPlan,
  { files, durationMs }: { readonly files: readonly FileResult[]; readonly durationMs: number },
  {
    fast,
    split,
    keepDependencies,
    chunkSize,
    inOrder,
  }: Pick<Config, 'fast' | 'split' | 'keepDependencies' | 'chunkSize' | 'inOrder'>,
): string[] {
  const ran = files.filter((file) => file.attempts > 0 && !file.cached);
  const knowsOfSpeed = fast || split || keepDependencies || inOrder || (chunkSize ?? 1) !== 1;
  return [...collisionHints(plan, ran), ...(knowsOfSpeed ? [] : speedHints(plan, ran, durationMs))];
}
