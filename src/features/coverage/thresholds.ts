import { globMatcher } from '../../config/globs.js';
import type { CoveredFile } from './assemble.js';
import type { Thresholds } from './config.js';
import { sumOf } from './lists.js';
import type { Settings } from './settings.js';

const METRICS = ['statements', 'branches', 'functions', 'lines'] as const;

export interface Ratio {
  readonly covered: number;
  readonly total: number;
}

/** A percentage, rounded down so that a miss never looks like the threshold itself. An empty total gives 100. */
export function percent({ covered, total }: Ratio): number {
  return total === 0 ? 100 : Math.floor((covered * 10_000) / total) / 100;
}

export function ratioOf(files: readonly CoveredFile[], metric: keyof Thresholds): Ratio {
  const sum = (key: keyof Ratio): number => sumOf(files, ({ summary }) => summary[metric][key]);
  return { covered: sum('covered'), total: sum('total') };
}

/** Returns a message if the ratio misses its threshold. */
export function checkRatio(what: string, ratio: Ratio, threshold: number | undefined): string[] {
  // The margin is far below one item, and absorbs the error of a threshold such as 57.7 in binary.
  if (threshold === undefined || ratio.covered * 100 + 1e-7 >= threshold * ratio.total) return [];
  return [
    `Coverage of ${what} is ${percent(ratio)}% (${ratio.covered} of ${ratio.total}), below the threshold of ${threshold}%.`,
  ];
}

function check(files: readonly CoveredFile[], where: string, wanted: Thresholds & { perFile?: boolean }): string[] {
  if (wanted.perFile)
    return files.flatMap((file) => check([file], ` in ${file.source.name}`, { ...wanted, perFile: false }));
  const metrics = METRICS.filter((metric) => wanted[metric] !== undefined);
  return metrics.flatMap((metric) => checkRatio(metric + where, ratioOf(files, metric), wanted[metric]));
}

/** A message for each threshold that is missed. */
export function checkThresholds(files: readonly CoveredFile[], settings: Settings): string[] {
  const byGlob = Object.entries(settings.thresholds).flatMap(([glob, wanted]) => {
    const matches = globMatcher([glob], settings.root);
    const matching = files.filter(({ source }) => matches(source.name));
    if (matching.length === 0) return [`No covered file matches ${glob}, which has a coverage threshold.`];
    return check(matching, ` in ${glob}`, wanted);
  });
  return [...check(files, '', settings), ...byGlob];
}
