import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../config/config.js';
import type { Listener } from '../core/events.js';
import { isInside } from '../core/paths.js';
import { checkOutputs } from '../plan/outputs.js';
import { makePlan } from '../plan/plan.js';
import type { ProjectSuite } from '../runners/detect.js';
import { readHistory } from '../storage/history.js';
import { RunContext } from './context.js';
import type { Registry, RunHooks } from './hooks.js';
import { openSuites } from './open-suites.js';
import type { RunPlan } from './run-plan.js';
import { inSuiteOrder } from './suite-order.js';

/** The name of a package stands for all of its suites. */
function withPackageNames(config: Config, entries: readonly ProjectSuite[]): Config {
  const expand = (name: string): string[] => {
    const names = entries.filter(({ packageName }) => packageName === name).map(({ suite }) => suite.name);
    return names.length > 0 ? names : [name];
  };
  return {
    ...config,
    // The plan checks a name against these, so it knows the suites that are not opened too.
    suites: entries.map(({ suite }) => suite),
    testsuite: config.testsuite.flatMap(expand),
    excludeTestsuite: config.excludeTestsuite.flatMap(expand),
  };
}

/** Where every filter is a path in a package, the folders that those paths lie in or hold. */
function filteredFolders({ root, cwd, filters, suites }: Config): string[] | undefined {
  const folders = suites.flatMap((suite) => (suite.cwd ? path.resolve(root, suite.cwd) : []));
  const paths = filters.map((filter) => path.resolve(cwd, filter));
  const byPath = paths.map((each) =>
    folders.filter((folder) => fs.existsSync(each) && (isInside(folder, each) || isInside(each, folder))),
  );
  return paths.length > 0 && byPath.every((found) => found.length > 0) ? byPath.flat() : undefined;
}

/** A suite that the options leave out is not opened, so it costs no time and needn't have its runner installed. */
function wantedAmong(entries: readonly ProjectSuite[], config: Config): ProjectSuite[] {
  const { root, suites, testsuite, excludeTestsuite, filter } = config;
  // Any other name may be one of a runner's own suites.
  const namesOnlySuites =
    testsuite.length > 0 && testsuite.every((name) => suites.some((suite) => suite.name === name));
  const folders = filteredFolders(config);
  return entries.filter(({ suite: { name, cwd, job } }) => {
    if (excludeTestsuite.includes(name) || (namesOnlySuites && !testsuite.includes(name))) return false;
    if (job?.kind === 'check' && filter !== undefined) return false;
    return !folders || !cwd || folders.includes(path.resolve(root, cwd));
  });
}

/** A command of the script that finds no tests fails here where it fails under its own runner. */
function emptyCommands({ suites }: RunPlan): string[] {
  return suites
    .filter(
      ({ step, passesWithNoTests, discovery }) => step && passesWithNoTests === false && discovery.files.length === 0,
    )
    .map(({ suite }) => `The suite "${suite.name}" has no test files, which fails under its runner (${suite.origin}).`);
}

export async function planRun(run: RunContext, hooks: readonly RunHooks[]): Promise<RunPlan> {
  const { suites: entries, leftOut } = run.project;
  for (const what of leftOut) run.leaveOut(what);
  const config = withPackageNames(run.config, entries);
  const suites = await openSuites(wantedAmong(entries, config), run, hooks);
  const history = hooks.reduce((known, feature) => feature.history?.(known) ?? known, readHistory(config.root));
  const found = makePlan(config, suites, history);
  checkOutputs(config, run.rows, found);
  for (const warning of found.warnings) run.notify('warning', warning);
  const files = config.inOrder ? found.files : inSuiteOrder(found.files, suites);
  let plan: RunPlan = { suites, files, requiring: found.requiring, unmet: new Map() };
  for (const feature of hooks) plan = (await feature.narrow?.(plan)) ?? plan;
  const isNarrowed =
    plan.reasons || config.filter !== undefined || [config.filters, config.group, config.testSuffix].flat().length > 0;
  if (!isNarrowed && !config.passWithNoTests) run.problems.push(...emptyCommands(plan));
  return plan;
}

/** Plans a run that will not take place, so its suites can't be started. */
export async function planOnly(config: Config, registry: Registry, listener: Listener = () => {}): Promise<RunPlan> {
  const run = new RunContext(config, registry.rows, { listener });
  try {
    return await planRun(run, await registry.join(run));
  } finally {
    await run.scope.close();
  }
}
