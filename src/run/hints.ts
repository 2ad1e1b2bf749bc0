import type { FileResult } from '../core/results.js';
import type { RunPlan } from './planning.js';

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

/** Recommends `--chunk-size=auto` where processes of one file each spent much of their lives getting ready. */
export function chunkSizeHints(plan: RunPlan, results: Iterable<FileResult>): string[] {
  const couldShare = plan.suites
    .filter(({ suite, chunkSize }) => chunkSize === 1 && suite.runner !== 'tap' && suite.runner !== 'command')
    .map(({ suite }) => suite.name);
  const ran = [...results].filter((file) => couldShare.includes(file.suite) && file.attempts > 0 && !file.cached);
  const totalMs = ran.reduce((sum, file) => sum + file.durationMs, 0);
  const startUpMs = totalMs - ran.reduce((sum, file) => sum + testingMs(file), 0);
  if (ran.length < LEAST_FILES || startUpMs < Math.max(LEAST_START_UP_MS, LEAST_START_UP_SHARE * totalMs)) return [];
  const share = Math.round((100 * startUpMs) / totalMs);
  return [`${share}% of the time went to starting processes and loading modules; try --chunk-size=auto.`];
}
