import type { Config } from '../config/config.js';
import type { Listener } from '../core/events.js';
import { checkOutputs } from '../plan/outputs.js';
import { makePlan } from '../plan/plan.js';
import { detectSuites } from '../runners/detect.js';
import { missingAmong } from '../runners/find-files.js';
import { runnerNamed } from '../runners/registry.js';
import type { Suite } from '../runners/runner.js';
import { readHistory } from '../storage/history.js';
import { RunContext } from './context.js';
import type { Registry, RunHooks } from './hooks.js';
import type { PlannedSuite, RunPlan } from './run-plan.js';

/** A suite that `--testsuite` leaves out needn't have its runner installed. */
function isWanted({ name }: Suite, { suites, testsuite, excludeTestsuite }: Config): boolean {
  const declared = (other: string): boolean => suites.some((suite) => suite.name === other);
  if (!declared(name)) return true;
  if (excludeTestsuite.includes(name)) return false;
  return testsuite.length === 0 || testsuite.includes(name) || !testsuite.every(declared);
}

async function open(suite: Suite, run: RunContext): Promise<PlannedSuite> {
  const opened = await (await runnerNamed(suite.runner).open()).openSuite(suite, run);
  // A suite that finds no file has a message of its own.
  if (opened.discovery.files.length > 0) {
    for (const entry of missingAmong(run.config.root, suite.include)) {
      run.notify('warning', `The suite "${suite.name}" includes ${entry}, which does not exist.`);
    }
  }
  const chunkSize = suite.chunkSize ?? run.config.chunkSize ?? (run.config.inOrder ? 'auto' : opened.defaultChunkSize);
  return { ...opened, suite, chunkSize };
}

export async function planRun(run: RunContext, hooks: readonly RunHooks[]): Promise<RunPlan> {
  const { config } = run;
  const wanted = detectSuites(config, run.notify).filter((suite) => isWanted(suite, config));
  const suites = await Promise.all(wanted.map((suite) => open(suite, run)));
  const history = hooks.reduce((known, feature) => feature.history?.(known) ?? known, readHistory(config.root));
  const found = makePlan(config, suites, history);
  checkOutputs(config, run.rows, found);
  for (const warning of found.warnings) run.notify('warning', warning);
  let plan: RunPlan = { suites, files: found.files, requiring: found.requiring, unmet: new Map() };
  for (const feature of hooks) plan = (await feature.narrow?.(plan)) ?? plan;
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
