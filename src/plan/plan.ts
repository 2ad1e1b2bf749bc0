import type { Config } from '../config/config.js';
import type { FoundFile } from '../core/discovery.js';
import type { History, TestFile } from '../core/test-file.js';
import { type Candidate, candidatesOf, checkSuiteNames, type DiscoveredSuite, isAskedFor } from './candidates.js';
import { readHead } from './file-head.js';
import { applyFilters } from './filters.js';
import { noTestsError } from './no-tests.js';
import { inQueueOrder } from './order.js';
import { type Pragmas, parsePragmas } from './pragmas.js';

export interface Requiring extends Candidate {
  readonly id: string;
  readonly requirements: Pragmas['requirements'];
}

export interface Plan {
  /** The planned files in queue order, including those with an unmet requirement. */
  readonly files: readonly TestFile[];
  /** The planned files that have requirements. */
  readonly requiring: readonly Requiring[];
  /** All test files, planned or not. */
  readonly known: readonly FoundFile[];
  readonly warnings: readonly string[];
}

/** `flat` is several times slower on long lists. */
const concat = <Item>(lists: readonly (readonly Item[])[]): Item[] => ([] as Item[]).concat(...lists);

function runSettingsKey({ suite, phase }: DiscoveredSuite): string {
  const { runner, cwd, env, command, passThrough, script, coverageTools, job } = suite;
  return JSON.stringify([runner, cwd, env, command, passThrough, script, coverageTools, job, phase]);
}

/** Gives each file its id. A file in two suites runs once, unless they run it differently, and the first keeps the plain id. */
function assignIds(files: readonly Candidate[]): Map<string, Candidate> {
  const byId = new Map<string, Candidate>();
  const repeats = new Set<string>();
  for (const file of files) {
    const first = byId.get(file.path);
    if (!first) byId.set(file.path, file);
    else if (
      runSettingsKey(first.from) !== runSettingsKey(file.from) &&
      !repeats.has(file.path + runSettingsKey(file.from))
    ) {
      repeats.add(file.path + runSettingsKey(file.from));
      byId.set(`${file.path} (${file.from.suite.name})`, file);
    }
  }
  return byId;
}

function inGroups(config: Pick<Config, 'group' | 'excludeGroup'>, { groups }: Pragmas): boolean {
  if (groups.length === 0) return config.group.length === 0;
  const isIn = (names: readonly string[]): boolean => names.some((name) => groups.includes(name));
  return (config.group.length === 0 || isIn(config.group)) && !isIn(config.excludeGroup);
}

export function makePlan(config: Config, suites: readonly DiscoveredSuite[], history: History): Plan {
  checkSuiteNames(config, suites);
  const bySuite = suites.map((from) => candidatesOf(config, from));
  const discovered = concat(bySuite);
  const byFilter = config.filters.length > 0 ? applyFilters(config, suites, discovered) : [discovered];
  const filtered = assignIds(concat(byFilter));
  const read: { id: string; file: Candidate; size: number; pragmas: Pragmas }[] = [];
  filtered.forEach((file, id) => {
    if (config.testSuffix.length > 0 && !config.testSuffix.some((suffix) => file.path.endsWith(suffix))) return;
    const { size, comments } = file.isCommand ? { size: 0, comments: [] } : readHead(file.absolutePath);
    const written = parsePragmas(comments, file.path);
    const declared = file.from.discovery.declaredRequirements?.[file.absolutePath];
    const more = declared?.map(({ line, ...requirement }) => ({ ...requirement, place: `${file.path}:${line}` }));
    const pragmas = more ? { ...written, requirements: [...written.requirements, ...more] } : written;
    read.push({ id, file, size, pragmas });
  });
  const inGroup = read.filter(({ file, pragmas }) => file.from.discovery.ownGroups || inGroups(config, pragmas));
  const mayBeEmpty = discovered.length + config.filters.length === 0 && suites.every((from) => from.passesWithNoTests);
  if (
    inGroup.length === 0 &&
    !config.passWithNoTests &&
    !(mayBeEmpty && config.testsuite.length + config.excludeTestsuite.length === 0)
  ) {
    const groups = [...new Set(read.flatMap(({ pragmas }) => pragmas.groups))];
    const left = { discovered: discovered.length, filtered: filtered.size, suffixed: read.length, groups };
    throw noTestsError(config, suites, left);
  }

  const files = inGroup.map(({ id, file: { path, absolutePath, from }, size, pragmas }): TestFile => {
    const { locks, serial, timeoutMs } = pragmas;
    const past = history.get(id);
    const isolate = pragmas.isolate || (past?.isolate === true && !config.inOrder);
    const { durationMs: expectedMs, sleeps, cpuMs, profile, failed, hasObsoleteSnapshots } = past ?? {};
    // Either would have the file run whole after its parts.
    const split = failed || hasObsoleteSnapshots ? false : pragmas.split;
    const suite = from.suite.name;
    return {
      id,
      path,
      absolutePath,
      suite,
      size,
      knownFailure: past?.knownFailure,
      locks,
      serial,
      isolate,
      timeoutMs,
      expectedMs,
      sleeps,
      cpuMs,
      profile,
      split,
    };
  });
  const requiring = inGroup
    .filter(({ pragmas }) => pragmas.requirements.length > 0)
    .map(({ id, file, pragmas }) => ({ ...file, id, requirements: pragmas.requirements }));
  const unmatched = config.filters.filter((_, index) => byFilter[index]?.length === 0);
  const empty = suites.filter(
    (from, index) =>
      bySuite[index]?.length === 0 && isAskedFor(config, from) && !from.discovery.ownGroups && !from.passesWithNoTests,
  );
  const warnings = [
    ...unmatched.map((filter) => `No test file matches "${filter}".`),
    ...(config.filters.length > 0 ? [] : empty).map(({ suite }) => `The suite "${suite.name}" has no test files.`),
  ];
  return {
    files: config.inOrder ? files : inQueueOrder(files, config, history),
    requiring,
    known: concat(suites.map(({ discovery }) => discovery.files)),
    warnings: config.passWithNoTests ? [] : warnings,
  };
}
