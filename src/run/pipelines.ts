import type { Artifact } from '../core/protocol/records.js';
import type { TestFile } from '../core/test-file.js';
import { Engine } from '../engine/engine.js';
import { DEFAULT_RETRY_ON } from '../engine/job.js';
import type { EngineSettings, EngineSuite } from '../engine/settings.js';
import { asProblem } from '../engine/shell-step.js';
import { RUNNER_VARIABLES } from '../runners/registry.js';
import type { StartedSuite } from '../runners/runner.js';
import { codeCacheFolder } from './code-cache.js';
import type { RunContext } from './context.js';
import { keepOutput } from './kept-output.js';
import type { PipelineCount } from './pipeline-count.js';
import type { PlannedSuite, RunPlan } from './run-plan.js';
import { withParts } from './splitting.js';

export interface PipelineWork extends Pick<EngineSettings, 'env' | 'probes' | 'accept'> {
  /** Those that may come to run here, in queue order. */
  readonly files: readonly TestFile[];
  readonly pipelines: PipelineCount;
  /** Adds files of `queue` to the engine, and resolves when no more will come. By default, all at once. */
  feed?(engine: Engine, queue: readonly TestFile[]): Promise<void>;
}

interface Started {
  readonly planned: PlannedSuite;
  readonly suite: StartedSuite;
  /** The artifacts that only its runner can merge. */
  readonly artifacts: Artifact[];
}

function engineSuite({ planned, suite }: Started, run: RunContext): EngineSuite {
  const { host } = suite;
  const env = { ...planned.suite.env, ...suite.env };
  if (host.needsOneProcess) return { host, env, chunkSize: 'auto', limit: 1 };
  const limit = run.config.parallel === 'auto' ? planned.workerLimit : undefined;
  return { host, env, chunkSize: planned.chunkSize, limit: Math.max(1, limit ?? Infinity) };
}

/** Files that need each other keep the order of discovery, and share their process whatever they ask for. */
function queueOf(files: readonly TestFile[], started: readonly Started[]): readonly TestFile[] {
  return started
    .filter(({ suite }) => suite.host.needsOneProcess)
    .reduce((queue, { planned }) => {
      const place = new Map(planned.discovery.files.map(({ absolutePath }, index) => [absolutePath, index]));
      const placeOf = (file: TestFile): number => place.get(file.absolutePath) ?? place.size;
      const own = queue.filter((file) => file.suite === planned.suite.name).sort((a, b) => placeOf(a) - placeOf(b));
      const others = queue.filter((file) => file.suite !== planned.suite.name);
      return [...own.map((file) => ({ ...file, isolate: false })), ...others];
    }, files);
}

function engineFor(run: RunContext, work: PipelineWork, started: readonly Started[]): Engine {
  const { config } = run;
  const { root } = config;
  return new Engine({
    ...config,
    scope: run.scope,
    spares: run.options.spares,
    epoch: run.epoch,
    emit: run.emit,
    // A runner would mistake the variables of an outer test run for its own.
    env: { ...Object.fromEntries(RUNNER_VARIABLES.map((name) => [name, undefined])), ...work.env },
    probes: { ...work.probes, codeCache: codeCacheFolder(root) },
    pipelines: work.pipelines,
    suites: new Map(started.map((one) => [one.planned.suite.name, engineSuite(one, run)])),
    retryOn: (config.retryOn ?? DEFAULT_RETRY_ON).map((pattern) => new RegExp(pattern, 'i')),
    keepOrder: config.sort !== 'longest' || config.inOrder,
    keepOutput: (file, logPath) => keepOutput(root, file, logPath),
    accept(artifacts, result) {
      for (const { suite, artifacts: own } of started)
        own.push(...artifacts.filter(({ kind }) => kind === suite.mergesArtifacts));
      work.accept(artifacts, result);
    },
  });
}

/** Runs files on this machine's pipelines, between the global setup and teardown of their runners. */
export async function runOnPipelines(run: RunContext, plan: RunPlan, work: PipelineWork): Promise<void> {
  const started: Started[] = [];
  try {
    for (const planned of plan.suites) {
      const files = work.files.filter((file) => file.suite === planned.suite.name);
      if (files.length === 0) continue;
      const facts = {
        files,
        pipelineCount: work.pipelines.most,
        chunkSize: planned.chunkSize,
        coverage: work.probes.coverage,
        findUnmet: async (paths: readonly string[]) => (await plan.findUnmet?.(planned, paths)) ?? [],
      };
      const suite = await run.unlessInterrupted(() => planned.start(facts));
      if (suite) started.push({ planned, suite, artifacts: [] });
    }
    const engine = engineFor(run, work, started);
    const interrupt = (): void => engine.interrupt();
    run.signal.addEventListener('abort', interrupt);
    if (run.signal.aborted) interrupt();
    try {
      const sideBySide = started.filter((one) => engineSuite(one, run).limit > 1).map(({ planned }) => planned);
      const queue = withParts(queueOf(work.files, started), sideBySide, work.pipelines, run.config);
      if (work.feed) await work.feed(engine, queue);
      else engine.add(queue);
    } catch (error) {
      interrupt();
      throw error;
    } finally {
      run.problems.push(...(await engine.finish().finally(() => run.signal.removeEventListener('abort', interrupt))));
    }
    for (const { suite } of started) suite.checkSetup?.();
  } finally {
    for (const { suite, artifacts } of started.reverse()) {
      try {
        work.accept((await suite.stop?.(artifacts)) ?? [], undefined);
      } catch (error) {
        run.problems.push(asProblem(error));
      }
    }
  }
}
