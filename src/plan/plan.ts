import type { Config } from '../config/config.js';
import type { History, TestFile } from '../core/test-file.js';
import type { Unmet } from '../requirements/judge.js';
import { type Candidate, candidatesOf, checkSuiteNames, type DiscoveredSuite, isAskedFor } from './candidates.js';
import { readHead } from './file-head.js';
import { applyFilters } from './filters.js';
import { noTestsError } from './no-tests.js';
import { inQueueOrder } from './order.js';
import { type Pragmas, parsePragmas } from './pragmas.js';
import { findUnmet } from './unmet.js';

export type { DiscoveredSuite, Unmet };

export interface Plan {
  /** In queue order, those with an unmet requirement too. */
  readonly files: readonly TestFile[];
  /** By file id. */
  readonly unmet: ReadonlyMap<string, Unmet>;
  /** The absolute paths of all test files, planned or not. */
  readonly known: readonly string[];
  readonly warnings: readonly string[];
}

function mannerOf({ suite }: DiscoveredSuite): string {
  return JSON.stringify([suite.runner, suite.env, suite.command, suite.passThrough, suite.script]);
}

/** A file in two suites runs once, unless they run it differently. The first suite keeps the plain id. */
function identify(files: readonly Candidate[], suites: readonly DiscoveredSuite[]): (Candidate & { id: string })[] {
  const manners = new Map(suites.map((from) => [from, mannerOf(from)]));
  const seen = new Map<string, (string | undefined)[]>();
  return files.flatMap((file) => {
    const earlier = seen.get(file.path) ?? [];
    if (earlier.includes(manners.get(file.from))) return [];
    seen.set(file.path, [...earlier, manners.get(file.from)]);
    return { ...file, id: earlier.length > 0 ? `${file.path} (${file.from.suite.name})` : file.path };
  });
}

function inGroups(config: Config, { groups }: Pragmas): boolean {
  const isIn = (names: readonly string[]): boolean => names.some((name) => groups.includes(name));
  return (config.group.length === 0 || isIn(config.group)) && !isIn(config.excludeGroup);
}

export async function makePlan(config: Config, suites: readonly DiscoveredSuite[], history: History): Promise<Plan> {
  checkSuiteNames(config, suites);
  const bySuite = await Promise.all(suites.map((from) => candidatesOf(config, from)));
  const discovered = bySuite.flat();
  const byFilter = config.filters.length > 0 ? await applyFilters(config, suites, discovered) : [discovered];
  const filtered = identify(byFilter.flat(), suites);
  const suffixed = filtered.filter(
    ({ path }) => config.testSuffix.length === 0 || config.testSuffix.some((suffix) => path.endsWith(suffix)),
  );
  const read = suffixed.map((file) => {
    const { size, comments } = readHead(file.absolutePath);
    return { file, size, pragmas: parsePragmas(comments, file.path) };
  });
  const chosen = read.filter(({ file, pragmas }) => file.from.discovery.ownGroups || inGroups(config, pragmas));
  if (chosen.length === 0 && !config.passWithNoTests) {
    const groups = [...new Set(read.flatMap(({ pragmas }) => pragmas.groups))];
    const left = { discovered: discovered.length, filtered: filtered.length, suffixed: suffixed.length, groups };
    throw noTestsError(config, suites, left);
  }

  const files = chosen.map(({ file: { id, path, absolutePath, from }, size, pragmas }): TestFile => {
    const { locks, serial, timeoutMs } = pragmas;
    const past = history.get(id);
    const isolate = pragmas.isolate || (past?.isolate === true && !config.inOrder);
    const expectedMs = past?.durationMs;
    return { id, path, absolutePath, suite: from.suite.name, size, locks, serial, isolate, timeoutMs, expectedMs };
  });
  const requiring = chosen
    .filter(({ pragmas }) => pragmas.requirements.length > 0)
    .map(({ file, pragmas }) => ({ ...file, requirements: pragmas.requirements }));
  const idle = config.filters.filter((_, index) => byFilter[index]?.length === 0);
  const empty = suites.filter(
    (from, index) => bySuite[index]?.length === 0 && isAskedFor(config, from) && !from.discovery.ownGroups,
  );
  const warnings = [
    ...idle.map((filter) => `No test file matches "${filter}".`),
    ...(config.filters.length > 0 ? [] : empty).map(({ suite }) => `The suite "${suite.name}" has no test files.`),
  ];
  return {
    files: config.inOrder ? files : inQueueOrder(files, config, history),
    unmet: await findUnmet(config, requiring),
    known: suites.flatMap(({ discovery }) => discovery.files.map((file) => file.absolutePath)),
    warnings: config.passWithNoTests ? [] : warnings,
  };
}
