import { type FileResult, isFailure } from '../core/results.js';
import { runnerNamed } from '../runners/registry.js';
import type { RunPlan } from './run-plan.js';

const LEAST_FILES = 8;
const LEAST_START_UP_MS = 600;
const LEAST_START_UP_SHARE = 0.4;

/** Where one test holds another, both report the inner one's time, so this may count too much, but never too little. */
function testingMs({ tests, durationMs }: FileResult): number {
  return Math.min(
    durationMs,
    tests.reduce((sum, test) => sum + test.durationMs, 0),
  );
}

/** Where tests are not timed, the quickest file stands for the start-up of each. */
function startUpMsOf(files: readonly FileResult[], hasUntimedTests: boolean): number {
  if (hasUntimedTests)
    return files.length * files.reduce((least, file) => Math.min(least, file.durationMs), files[0]?.durationMs ?? 0);
  return files.reduce((sum, file) => sum + file.durationMs - testingMs(file), 0);
}

/** Recommends `--chunk-size=auto` where processes of one file each spent much of their lives getting ready. */
function chunkSizeHints(plan: RunPlan, results: readonly FileResult[]): string[] {
  const couldShare = plan.suites.flatMap(({ suite, chunkSize, neverShares, hasUntimedTests = false }) => {
    if (chunkSize !== 1 || neverShares) return [];
    const files = results.filter((file) => file.suite === suite.name);
    return { files, startUpMs: startUpMsOf(files, hasUntimedTests) };
  });
  const ran = couldShare.flatMap(({ files }) => files);
  const totalMs = ran.reduce((sum, file) => sum + file.durationMs, 0);
  const startUpMs = couldShare.reduce((sum, each) => sum + each.startUpMs, 0);
  if (ran.length < LEAST_FILES || startUpMs < Math.max(LEAST_START_UP_MS, LEAST_START_UP_SHARE * totalMs)) return [];
  const share = Math.round((100 * startUpMs) / totalMs);
  return [`${share}% of the time went to starting processes and loading modules; try --chunk-size=auto.`];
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

export function hintsFor(plan: RunPlan, results: readonly FileResult[]): string[] {
  const ran = results.filter((file) => file.attempts > 0 && !file.cached);
  return [...collisionHints(plan, ran), ...chunkSizeHints(plan, ran)];
}
