import type { Thresholds } from '../../config/config.js';
import { globMatcher } from '../../config/globs.js';
import type { Covered } from './assemble.js';
import type { Settings } from './settings.js';

const METRICS = ['statements', 'branches', 'functions', 'lines'] as const;

export interface Share {
  readonly covered: number;
  readonly total: number;
}

/** Rounded down, so that a miss never looks like the threshold itself. Of nothing, all is covered. */
export function percent({ covered, total }: Share): number {
  return total === 0 ? 100 : Math.floor((covered * 10_000) / total) / 100;
}

export function shareOf(files: readonly Covered[], metric: keyof Thresholds): Share {
  const shares = files.map(({ summary }) => summary[metric]);
  const sum = (key: keyof Share): number => shares.reduce((total, share) => total + share[key], 0);
  return { covered: sum('covered'), total: sum('total') };
}

/** The sentence for a share that misses its threshold. */
export function shortfall(what: string, share: Share, threshold: number | undefined): string[] {
  // The margin is far below one item, and absorbs the error of a threshold such as 57.7 in binary.
  if (threshold === undefined || share.covered * 100 + 1e-7 >= threshold * share.total) return [];
  return [
    `Coverage of ${what} is ${percent(share)}% (${share.covered} of ${share.total}), below the threshold of ${threshold}%.`,
  ];
}

function check(files: readonly Covered[], where: string, wanted: Thresholds & { perFile?: boolean }): string[] {
  if (wanted.perFile)
    return files.flatMap((file) => check([file], ` in ${file.source.name}`, { ...wanted, perFile: false }));
  const metrics = METRICS.filter((metric) => wanted[metric] !== undefined);
  return metrics.flatMap((metric) => shortfall(metric + where, shareOf(files, metric), wanted[metric]));
}

/** A sentence for each threshold that is missed. */
export function checkThresholds(files: readonly Covered[], settings: Settings): string[] {
  const byGlob = Object.entries(settings.thresholds).flatMap(([glob, wanted]) => {
    const matches = globMatcher([glob], settings.root);
    const matching = files.filter(({ source }) => matches(source.name));
    if (matching.length === 0) return [`No covered file matches ${glob}, which has a coverage threshold.`];
    return check(matching, ` in ${glob}`, wanted);
  });
  return [...check(files, '', settings), ...byGlob];
}
