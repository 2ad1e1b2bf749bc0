import type { TestFile } from '../core/test-file.js';
import { Engine } from '../engine/engine.js';
import { DEFAULT_RETRY_ON } from '../engine/job.js';
import type { EngineSettings, EngineSuite } from '../engine/settings.js';
import { RUNNER_VARIABLES } from '../runners/registry.js';
import { codeCacheFolder } from '../storage/code-cache.js';
import type { RunContext } from './context.js';
import { keepOutput } from './kept-output.js';
import type { PipelineCount } from './pipeline-count.js';
import type { RunPlan } from './run-plan.js';
import { withParts } from './splitting.js';
import { takeTurns } from './suite-order.js';
import { SuiteScheduler } from './suite-scheduler.js';

export interface PipelineWork extends Pick<EngineSettings, 'env' | 'probes' | 'accept'> {
  /** Those that may come to run here, in queue order. */
  readonly files: readonly TestFile[];
  readonly pipelines: PipelineCount;
  /** Adds files of `queue` to the engine, and resolves when no more will come. By default, all at once. */
  feed?(engine: Pick<Engine, 'add'>, queue: readonly TestFile[]): Promise<void>;
}

function engineFor(run: RunContext, work: PipelineWork, own: Pick<EngineSettings, 'suites' | 'accept'>): Engine {
  const { config } = run;
  const { root } = config;
  return new Engine({
    ...config,
    ...own,
    scope: run.scope,
    spares: run.options.spares,
    epoch: run.epoch,
    emit: run.emit,
    isQuarantined: run.isQuarantined,
    // A runner would mistake the variables of an outer test run for its own.
    env: { ...Object.fromEntries(RUNNER_VARIABLES.map((name) => [name, undefined])), ...work.env },
    probes: { ...work.probes, codeCache: work.probes.inspect ? undefined : codeCacheFolder(root) },
    pipelines: work.pipelines,
    retryOn: (config.retryOn ?? DEFAULT_RETRY_ON).map((pattern) => new RegExp(pattern, 'i')),
    keepOrder: config.sort !== 'longest' || config.inOrder,
    keepOutput: (file, logPath) => keepOutput(root, file, logPath),
  });
}

/** Runs files on this machine's pipelines, between the global setup and teardown of their runners. */
export async function runOnPipelines(run: RunContext, plan: RunPlan, work: PipelineWork): Promise<void> {
  const queued = [...new Set(work.files.map((file) => file.suite))];
  const inUse = plan.suites.filter(({ suite }) => queued.includes(suite.name));
  // Only suites that take turns wait for the steps of the script that come before them.
  const inTurns = takeTurns(inUse) && (!run.config.inOrder || inUse.some(({ phase }) => phase > 1));
  if (inTurns) inUse.sort((a, b) => queued.indexOf(a.suite.name) - queued.indexOf(b.suite.name));
  for (const planned of plan.suites) if (!inUse.includes(planned)) void planned.suspend();

  const engineSuites = new Map<string, EngineSuite>();
  const engine = engineFor(run, work, {
    suites: engineSuites,
    accept(artifacts, result) {
      scheduler.collect(artifacts, result?.suite);
      work.accept(artifacts, result);
    },
  });
  const scheduler = new SuiteScheduler(run, inUse, {
    engine,
    engineSuites,
    pipelineCount: work.pipelines.most,
    accept: (artifacts) => work.accept(artifacts, undefined),
    factsFor: (planned) => ({
      files: work.files.filter((file) => file.suite === planned.suite.name),
      pipelineCount: work.pipelines.most,
      onlyLists: work.files.every(({ selection }) => selection?.kind === 'none'),
      chunkSize: planned.chunkSize,
      coverage: run.coverage?.requests.get(planned.suite.name),
      findUnmet: async (paths) => (await plan.findUnmet?.(planned, paths)) ?? [],
    }),
  });
  const interrupt = (): void => engine.interrupt();
  run.signal.addEventListener('abort', interrupt);
  if (run.signal.aborted) interrupt();
  try {
    try {
      if (!inTurns) await scheduler.startAll();
      const sideBySide = inUse.filter(({ workerLimit }) => run.config.parallel !== 'auto' || workerLimit !== 1);
      const queue = withParts(work.files, sideBySide, work.pipelines, run.config);
      if (work.feed) await work.feed(scheduler, queue);
      else scheduler.add(queue);
    } catch (error) {
      interrupt();
      throw error;
    } finally {
      await scheduler.settle();
      run.problems.push(...(await engine.finish()));
    }
    scheduler.checkSetups();
  } finally {
    run.signal.removeEventListener('abort', interrupt);
    await scheduler.stopAll();
  }
}
