// Decides which files run in parts, and where they are cut.
import type { PipelineCount } from '../core/events.js';
import type { TestResult } from '../core/results.js';
import type { FilePart, TestFile } from '../core/test-file.js';

/** A further part must shorten its file by this much, besides making up for its own start. */
const MIN_GAIN_MS = 200;
/** A file is cut this far below the run's expected length, since not every part can start at once. */
const PACE_MARGIN = 0.8;
/** Parts take this much more work than their file, since each begins with code that V8 has not optimized. */
const COLD_PART_FACTOR = 1.25;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** The time of each test that a file declares, in whole milliseconds. A subtest comes before its parent, and counts in it. */
export function declaredTestTimes(tests: readonly Pick<TestResult, 'name' | 'durationMs'>[]): number[] {
  const times: number[] = [];
  let parent: TestResult['name'] | undefined;
  for (const { name, durationMs } of tests.toReversed()) {
    if (parent && name.length > parent.length && parent.every((word, depth) => word === name[depth])) continue;
    parent = name;
    times.push(Math.round(durationMs) || 0);
  }
  return times.reverse();
}

/** The start of each range, when `weights` is cut into as few ranges as can each stay within `limit`. */
function cutAt(weights: readonly number[], limit: number): number[] {
  const starts = [0];
  let load = 0;
  for (const [position, weight] of weights.entries()) {
    if (load > 0 && load + weight > limit) {
      starts.push(position);
      load = 0;
    }
    load += weight;
  }
  return starts;
}

/**
 * Cuts `weights` into at most `count` ranges so that the heaviest is as light as can be, and returns their starts.
 * Parts are ranges, so that most suites keep their tests together and run their hooks once.
 */
export function balancedStarts(weights: readonly number[], count: number): number[] {
  let [low, high] = [0, Math.ceil(sum(weights))];
  while (low < high) {
    const limit = Math.floor((low + high) / 2);
    if (cutAt(weights, limit).length <= count) high = limit;
    else low = limit + 1;
  }
  return cutAt(
    weights,
    weights.reduce((limit, weight) => Math.max(limit, weight), high),
  );
}

/** Each test's share of the file's last time. Hooks have no times of their own, and tests may overlap. */
function weightsOf({ expectedMs = 0, profile }: TestFile): number[] | undefined {
  if (!profile) return undefined;
  const [workMs, testsMs] = [Math.max(1, expectedMs - profile.startupMs), sum(profile.testMs)];
  const hooksMs = Math.max(0, workMs - testsMs) / profile.testMs.length;
  return profile.testMs.map((ms) => (ms + hooksMs) * Math.min(1, workMs / testsMs));
}

/** `count` parts, or fewer where more would not be quicker. With no times of tests, each gets equally many. */
function partsOf(file: TestFile, count: number): FilePart[] {
  const weights = weightsOf(file);
  const starts = weights && balancedStarts(weights, count);
  const length = starts?.length ?? count;
  return Array.from({ length }, (_, index) => ({
    selection: { kind: 'part', index, count: length, starts },
    expectedMs:
      weights && starts
        ? (file.profile?.startupMs ?? 0) + sum(weights.slice(starts[index], starts[index + 1]))
        : file.expectedMs && file.expectedMs / count,
  }));
}

const longestOf = (parts: readonly FilePart[]): number => Math.max(...parts.map((part) => part.expectedMs ?? 0));

/** How long the run would take if every file could be cut without cost: work needs a core, and sleep a pipeline. */
function paceOf(files: readonly TestFile[], { initial, most }: PipelineCount): number {
  const workMs = files.map(({ cpuMs = Infinity, expectedMs = 0, sleeps }) =>
    sleeps && cpuMs === Infinity ? 0 : Math.min(cpuMs, expectedMs),
  );
  const sleepMs = files.map(({ sleeps, expectedMs = 0 }) => (sleeps ? expectedMs : 0));
  return Math.max(sum(workMs) / initial, sum(sleepMs) / most);
}

function splitOne(file: TestFile, split: boolean | number, paceMs: number, pipelines: PipelineCount): FilePart[] {
  const { expectedMs, sleeps, profile } = file;
  if (expectedMs === undefined) return file.split ? partsOf(file, Math.max(2, pipelines.initial)) : [];
  const hasLimit = typeof split === 'number';
  const isWanted = file.split || (hasLimit && expectedMs > split);
  // Time spent waiting for a core is not the file's own, and parts would wait as well.
  const ownMs = Math.min(expectedMs, (file.cpuMs ?? Infinity) + (profile?.sleptMs ?? 0));
  // A second part repeats the file's start-up, which takes a core from the other files.
  const affordableMs = paceMs * (sleeps ? 1 : COLD_PART_FACTOR) + (profile?.startupMs ?? 0) / pipelines.initial;
  if (!isWanted && (split !== true || ownMs <= affordableMs)) return [];
  const targetMs = hasLimit ? split : paceMs * PACE_MARGIN;
  // Parts that work can't outnumber the cores to any gain, but parts that sleep can.
  const maxParts = Math.max(2, sleeps ? pipelines.most : pipelines.initial);
  const costMs = MIN_GAIN_MS + (profile?.startupMs ?? 0) / pipelines.initial;
  let best = partsOf(file, isWanted ? 2 : 1);
  for (let count = 2; count <= maxParts && longestOf(best) > targetMs; count++) {
    const parts = partsOf(file, count);
    if (longestOf(best) - longestOf(parts) > costMs * (parts.length - best.length)) best = parts;
  }
  return best;
}

/**
 * Gives `parts` to the files that are to be split. `split` is the option: a length in milliseconds, or `true` for
 * any file that would set the pace. `canSplit` says whether a file's runner and suite allow it.
 */
export function planParts(
  files: readonly TestFile[],
  split: boolean | number,
  pipelines: PipelineCount,
  canSplit: (file: TestFile) => boolean,
): TestFile[] {
  const paceMs = paceOf(files, pipelines);
  return files.map((file) => {
    const mustStayWhole =
      file.split === false || file.isolate || file.serial || file.locks.length > 0 || file.selection;
    const parts = mustStayWhole || pipelines.most < 2 ? [] : splitOne(file, split, paceMs, pipelines);
    return parts.length > 1 && canSplit(file) ? { ...file, parts } : file;
  });
}
