import type { Config } from '../config/config.js';
import { unstartedResult } from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import { messageOf } from '../core/usage-error.js';
import { RunContext, type RunOptions } from './context.js';
import { hintsFor } from './hints.js';
import type { ProcessSettings, Registry, RunHooks } from './hooks.js';
import { refuseIfNothingRan, suitesWithoutTests } from './nothing-ran.js';
import { pipelineCountFor } from './pipeline-count.js';
import { runOnPipelines } from './pipelines.js';
import { planRun } from './planning.js';
import { recordHistory } from './record-history.js';
import { conclude, openReports } from './reports.js';
import { describeSuites, type RunPlan } from './run-plan.js';
import { withSetup } from './setup.js';

async function runHere(
  run: RunContext,
  plan: RunPlan,
  hooks: readonly RunHooks[],
  added: readonly ProcessSettings[],
): Promise<void> {
  const { inOrder, parallel, split, seed } = run.config;
  const pipelines = pipelineCountFor({ parallel: inOrder ? 1 : parallel, split }, plan);
  run.emit({ type: 'run-started', suites: describeSuites(plan), files: plan.files, pipelines, seed });
  for (const file of plan.files) {
    const unmet = plan.unmet.get(file.id);
    if (unmet) run.emit({ type: 'file-finished', result: unstartedResult(file, unmet.outcome, unmet.reason) });
  }
  for (const feature of hooks) await feature.beforeFiles?.();
  await runOnPipelines(run, plan, {
    files: plan.files.filter((file) => !run.results.has(file.id)),
    pipelines,
    env: Object.assign({}, ...added.map(({ env }) => env)),
    probes: Object.assign({}, ...added.map(({ probes }) => probes)),
    accept(artifacts, result) {
      for (const feature of hooks) feature.accept?.(artifacts, result);
    },
  });
  for (const feature of hooks) await feature.afterFiles?.();
}

/** Hands each suite its results, replayed ones and those of other machines too. */
async function reportToRunners(run: RunContext, plan: RunPlan): Promise<void> {
  for (const { suite, report } of plan.suites.filter((planned) => planned.report)) {
    const files = [...run.results.values()].filter((file) => file.suite === suite.name);
    if (files.length === 0) continue;
    files.sort((a, b) => (a.path < b.path ? -1 : 1));
    await run.unlessInterrupted(async () => report?.(files)).catch((error) => run.problems.push(messageOf(error)));
  }
}

/** Gives no plan if the run is interrupted before it has one. */
async function planAndRun(run: RunContext, hooks: readonly RunHooks[]): Promise<RunPlan | undefined> {
  const plan = await run.unlessInterrupted(() => planRun(run, hooks));
  if (!plan) return undefined;
  const added: ProcessSettings[] = [];
  for (const feature of hooks) added.push((await feature.prepare?.(plan)) ?? {});
  await (hooks.find((feature) => feature.dispatch)?.dispatch?.(plan) ?? runHere(run, plan, hooks, added));
  // Every planned file is in the verdict, whatever became of it.
  for (const file of plan.files.filter(({ id }) => !run.results.has(id))) {
    run.emit({ type: 'file-finished', result: unstartedResult(file, 'not-run', 'No result came for this file.') });
  }
  await reportToRunners(run, plan);
  return plan;
}

/** Plans a run, runs it, and writes its reports. Bad usage rejects with a UsageError. */
export async function runTests(config: Config, registry: Registry, options: RunOptions): Promise<RunSummary> {
  const run = new RunContext(config, registry.rows, options);
  let hooks: readonly RunHooks[] = [];
  try {
    hooks = await registry.join(run);
    const delegated = hooks.find((feature) => feature.delegate)?.delegate?.();
    if (delegated) return await delegated;
    await openReports(run);
    const saveHistory = recordHistory(run);
    for (const feature of hooks) await feature.begin?.();
    const plan = await withSetup(run, () => planAndRun(run, hooks));
    const files = [...run.results.values()];
    const checks = plan?.suites.flatMap(({ suite }) => (suite.job?.kind === 'check' ? suite.name : []));
    const tested = files.filter((file) => !checks?.includes(file.suite));
    if (!config.passWithNoTests && !plan?.isPartial) refuseIfNothingRan(config.filter, tested);
    if (plan && !config.passWithNoTests && config.filter === undefined)
      run.problems.push(...suitesWithoutTests(plan, files));
    if (plan) for (const feature of hooks) await feature.conclude?.(plan, files);
    await run.tasks.runBefore(Infinity);
    if (plan) for (const feature of hooks) await feature.store?.(plan);
    saveHistory(plan);
    const hints = plan && !run.interruption ? hintsFor(plan, run.outcome(), config) : [];
    return await conclude(run, { ...run.outcome(), hints });
  } finally {
    await Promise.all([...hooks.map((feature) => feature.close?.()), run.scope.close()]);
  }
}
