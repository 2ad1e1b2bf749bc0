import type { Config } from '../config/config.js';
import { unstartedResult } from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import { Reuse } from '../features/cache/reuse.js';
import type { CoverageRun } from '../features/coverage/coverage.js';
import type { SharedQueue } from '../features/queue/queue.js';
import { RunContext, type RunOptions } from './context.js';
import { hintsFor } from './hints.js';
import { refuseIfNothingRan } from './nothing-ran.js';
import { widthOf } from './pipeline-count.js';
import { runOnPipelines } from './pipelines.js';
import { describeSuites, planRun, type RunPlan } from './planning.js';
import { takeLessons } from './record-history.js';
import { conclude } from './reports.js';
import { withSetup } from './setup.js';

export type { RunOptions };

async function runPlan(run: RunContext, plan: RunPlan, coverage: CoverageRun | undefined): Promise<void> {
  const { config } = run;
  const inUse = plan.suites.filter(({ suite }) => plan.files.some((file) => file.suite === suite.name));
  const width = widthOf(
    config.inOrder ? 1 : config.parallel,
    inUse.map((suite) => suite.workerLimit),
  );
  run.emit({
    type: 'run-started',
    suites: describeSuites(plan),
    files: plan.files,
    pipelines: width,
    seed: config.seed,
  });
  for (const file of plan.files) {
    const unmet = plan.unmet.get(file.id);
    if (unmet) run.emit({ type: 'file-finished', result: unstartedResult(file, unmet.outcome, unmet.reason) });
  }
  const reuse = new Reuse(run, plan);
  await reuse.replay(coverage);
  await runOnPipelines(run, plan, {
    files: plan.files.filter((file) => !run.results.has(file.id)),
    width,
    env: coverage?.env,
    probes: { coverage: coverage?.request, inputs: reuse.depth },
    accept(artifacts, result) {
      reuse.accept(artifacts, result);
      coverage?.add(result?.path, artifacts);
    },
  });
  await reuse.store();
}

/** Every planned file is in the verdict, whatever became of it. */
function accountFor(run: RunContext, plan: RunPlan): void {
  for (const file of plan.files.filter(({ id }) => !run.results.has(id))) {
    run.emit({ type: 'file-finished', result: unstartedResult(file, 'not-run', 'No result came for this file.') });
  }
}

/** Plans a run, runs it, and writes its reports. Bad usage rejects with a UsageError. */
export async function runTests(config: Config, options: RunOptions): Promise<RunSummary> {
  if (config.container)
    return (await import('../features/container/run.js')).runInContainer(config, config.container, options);
  const run = new RunContext(config, options);
  const storeLessons = takeLessons(run);
  const blobs = config.blob ? await import('../features/shards/shard.js') : undefined;
  let coverage: CoverageRun | undefined;
  let queue: SharedQueue | undefined;
  try {
    blobs?.discardBlob(config);
    if (config.queue) queue = await (await import('../features/queue/queue.js')).openQueue(run, config.queue);
    const plan = await withSetup(run, async () => {
      const planned = await run.unlessInterrupted(() => planRun(run));
      if (!planned) return undefined;
      coverage =
        config.coverage && (await (await import('../features/coverage/coverage.js')).startCoverage(config, run));
      await (queue ? queue.runPlan(planned, coverage) : runPlan(run, planned, coverage));
      accountFor(run, planned);
      return planned;
    });
    const files = [...run.results.values()];
    refuseIfNothingRan(config, files);
    if (coverage) {
      const { text, problems } = await coverage.finish(files);
      if (text) run.emit({ type: 'text', text });
      run.problems.push(...problems);
    }
    storeLessons();
    const ended = {
      files,
      problems: run.problems,
      hints: plan && !run.interruption ? hintsFor(plan, files) : [],
      interrupted: run.interruption,
      startedAt: run.startedAt,
      durationMs: performance.now() - run.epoch,
      seed: config.seed,
    };
    if (plan && blobs) run.problems.push(...(await blobs.storeBlob(run, plan, ended, coverage)));
    const summary = await conclude(config, ended);
    run.emit({ type: 'run-finished', summary });
    return summary;
  } finally {
    await Promise.all([queue?.close(), coverage?.close(), run.scope.close()]);
  }
}
