import { globPattern, normalizeGlob } from '../../config/globs.js';
import { type Limits, METRICS, type Metric } from '../../core/coverage-policy.js';
import type { CoveredFile } from './assemble.js';
import type { CoverageConfig } from './config.js';
import { sumOf } from './lists.js';
import type { Gate, Rule } from './partial.js';

export interface Ratio {
  readonly covered: number;
  readonly total: number;
}

/** A percentage, rounded down so that a miss never looks like the threshold itself. An empty total gives 100. */
export function percent({ covered, total }: Ratio): number {
  return total === 0 ? 100 : Math.floor((covered * 10_000) / total) / 100;
}

export function ratioOf(files: readonly CoveredFile[], metric: Metric): Ratio {
  const sum = (key: keyof Ratio): number => sumOf(files, ({ summary }) => summary[metric][key]);
  return { covered: sum('covered'), total: sum('total') };
}

/** Returns a message if the ratio misses its limit. `tool` is the project's tool that has set it, if any has. */
export function checkRatio(what: string, ratio: Ratio, limit: number | undefined, tool?: string): string[] {
  if (limit === undefined) return [];
  const { covered, total } = ratio;
  const figure = `Coverage of ${what} is ${percent(ratio)}% (${covered} of ${total})`;
  const origin = tool ? ` that the project sets for ${tool}` : '';
  if (limit < 0)
    return total - covered > -limit
      ? [`${figure}: ${total - covered} uncovered, above the limit of ${-limit}${origin}.`]
      : [];
  // The tools compare the rounded figure. Our margin absorbs the error of a threshold such as 57.7 in binary.
  const isMet = tool ? percent(ratio) >= limit : covered * 100 + 1e-7 >= limit * total;
  return isMet ? [] : [`${figure}, below the threshold of ${limit}%${origin}.`];
}

/** A message for each threshold of the gate that these files miss. */
export function checkGate(files: readonly CoveredFile[], { tool, folder, rules, failsIfEmpty }: Gate): string[] {
  const inFolder = folder && ` in ${folder}`;
  if (failsIfEmpty && ratioOf(files, 'lines').covered === 0)
    return [`Nothing is covered${inFolder}, which ${tool} does not allow.`];
  const check = (some: readonly CoveredFile[], where: string, limits: Limits): string[] =>
    METRICS.flatMap((metric) => checkRatio(metric + where, ratioOf(some, metric), limits[metric], tool));
  const matches = rules.map((rule) => {
    const pattern = rule.files && new RegExp(rule.files.pattern, 's');
    return pattern && files.filter(({ source }) => pattern.test(source.name.normalize()));
  });
  const named = new Set(matches.flat());
  const rest = files.filter((file) => !named.has(file));

  return rules.flatMap(({ limits, perFile, files: choice, takesRest }, index) => {
    const chosen = matches[index] ?? (takesRest && rest.length > 0 ? rest : files);
    if (choice?.isRequired && chosen.length === 0) {
      return [`No covered file${inFolder} matches ${choice.label}, which has a coverage threshold.`];
    }
    if (perFile) return chosen.flatMap((file) => check([file], ` in ${file.source.name}`, limits));
    return check(chosen, choice ? ` in ${choice.label}${folder && ` of ${folder}`}` : inFolder, limits);
  });
}

type OwnThresholds = Pick<CoverageConfig, Metric | 'perFile' | 'thresholds'> & { readonly root: string };

/** The thresholds that paralane was given, if any. */
export function ownGate({ root, thresholds, ...total }: OwnThresholds): Gate | undefined {
  const byGlob = Object.entries(thresholds).map(([label, limits]): Rule => {
    const files = { label, pattern: globPattern(normalizeGlob(label, root)), isRequired: true };
    return { limits, perFile: limits.perFile, files };
  });
  const isGiven = byGlob.length > 0 || METRICS.some((metric) => total[metric] !== undefined);
  return isGiven ? { folder: '', rules: [{ limits: total, perFile: total.perFile }, ...byGlob] } : undefined;
}
