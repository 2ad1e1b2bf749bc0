// `paralane worker`: joins a run, and takes files until that needs no more.

import type { Config } from '../../config/config.js';
import { rootToPlaceholder } from '../../core/relocate.js';
import { UsageError } from '../../core/usage-error.js';
import { asProblem } from '../../engine/shell-step.js';
import { RunContext, type RunOptions } from '../../run/context.js';
import type { Registry } from '../../run/hooks.js';
import { pipelineCountFor } from '../../run/pipeline-count.js';
import { runOnPipelines } from '../../run/pipelines.js';
import { planRun } from '../../run/planning.js';
import { recordHistory } from '../../run/record-history.js';
import { conclude, openReports } from '../../run/reports.js';
import { describeSuites } from '../../run/run-plan.js';
import { withSetup } from '../../run/setup.js';
import { RedisConnection } from './connection.js';
import type { MessageOf } from './messages.js';
import { runIdOf } from './run-id.js';
import { withRunSettings } from './run-settings.js';
import { timeoutsOf } from './timeouts.js';
import { WorkerFeed } from './worker-feed.js';
import { checkSameRun, matchPlans, workerName } from './worker-plan.js';
import { WorkerSession } from './worker-session.js';

export interface WorkerOptions extends RunOptions {
  readonly signal: AbortSignal;
  readonly registry: Registry;
  /** The names of the flags on its command line. */
  readonly flags: ReadonlySet<string>;
}

/** How a worker's part ended. The verdict on the tests is the coordinator's. */
export interface WorkerEnd {
  /** What kept the worker from doing its part, a sentence each. */
  readonly problems: readonly string[];
}

type FinalReport = Pick<MessageOf<'left'>, 'coverage' | 'stopsRun'>;

async function takeFiles(run: RunContext, session: WorkerSession, options: WorkerOptions): Promise<FinalReport> {
  const [{ config }, { flags, registry }] = [run, options];
  const own = await run.unlessInterrupted(async () => planRun(run, await registry.join(run)));
  const shared = own && (await session.plan(run.signal));
  if (!own || !shared) return {};
  const plan = matchPlans(config.root, own, flags.has('--chunk-size') ? { ...shared, suites: [] } : shared);
  const pipelines = pipelineCountFor(config, plan);
  run.emit({ type: 'run-started', suites: describeSuites(plan), files: plan.files, pipelines: pipelines });

  const coverage = await (await import('../coverage/hooks.js')).coverageFor(run, plan);
  run.coverage = coverage;
  const feed = new WorkerFeed(run, session, coverage);
  try {
    await runOnPipelines(run, plan, {
      files: plan.files.filter(({ id }) => !plan.unmet.has(id)),
      // The feed decides how many files run at once, since the engine has no waiting files to judge that by.
      pipelines: { initial: pipelines.most, most: pipelines.most },
      env: coverage?.env,
      probes: {},
      accept: (artifacts, result) => feed.accept(artifacts, result),
      feed: (engine, queue) => feed.feed(engine, queue, pipelines, plan.resultIfUnrunnable),
    });
    return { coverage: await coverage?.export(), stopsRun: feed.hasStopped && !run.signal.aborted };
  } finally {
    await feed.close();
    await coverage?.close();
  }
}

async function serve(own: Config, session: WorkerSession, options: WorkerOptions): Promise<WorkerEnd> {
  const { connection } = session.queues;
  const { rows } = options.registry;
  const config = withRunSettings(own, rows, session.settings, options.flags);
  const signal = AbortSignal.any([options.signal, connection.lost, session.over]);
  const run = new RunContext(config, rows, { ...options, signal });
  await openReports(run);
  const saveHistory = recordHistory(run);
  const toPortable = rootToPlaceholder(config.root);
  session.epoch = run.epoch;
  run.listen((event) => {
    if (event.type !== 'notice' || event.level !== 'warning') return;
    session.sendLater({ type: 'warning', message: toPortable(event.message) });
  });
  void session.send({ type: 'joined', name: workerName(), pipelines: pipelineCountFor(config).most });
  try {
    await checkSameRun(run, session.settings);
    const last = await withSetup(run, () => takeFiles(run, session, options));
    const why = options.signal.aborted ? `It was interrupted by ${run.interruption}.` : undefined;
    await session.send({ type: 'left', ...last, why, problems: run.problems.map(toPortable) });
  } catch (error) {
    const why = toPortable(asProblem(error));
    // Other workers can replace one that ran no file, but the results of one that did can't be trusted.
    const hasRunFiles = [...run.results.values()].some(({ attempts }) => attempts > 0);
    await session.send({
      type: 'left',
      why,
      problems: [...run.problems.map(toPortable), ...(hasRunFiles ? [why] : [])],
    });
    throw error;
  } finally {
    await run.scope.close();
  }

  const problems = [...run.problems];
  if (connection.lost.aborted) problems.push(connection.lost.reason);
  else if (session.phase === 'cancelled') problems.push('The coordinator ended the run early.');
  saveHistory();
  return conclude(run, {
    ...run.outcome(),
    problems,
    seed: undefined,
    // The files that this worker gave back are for another to run.
    files: [...run.results.values()].filter(({ outcome }) => outcome !== 'not-run'),
    interrupted: options.signal.aborted ? run.interruption : undefined,
  });
}

export async function work(config: Config, options: WorkerOptions): Promise<WorkerEnd> {
  if (!config.queue) {
    throw new UsageError('paralane worker needs --queue.', { hint: 'For example: --queue=redis://ci-redis:6379' });
  }
  const runId = runIdOf(config.runId, process.env);
  const timeouts = timeoutsOf(config.queueTimeoutMs);
  const say = (text: string): void => options.listener({ type: 'text', text });
  const connection = await RedisConnection.open(config.queue, timeouts, options.signal);
  if (!connection) return { problems: [] };
  let session: WorkerSession | undefined;
  try {
    say(`Waiting for the run "${runId}" on ${connection.host}.`);
    session = await WorkerSession.join(connection, runId, timeouts, options.signal);
    if (session) return await serve(config, session, options);
    if (!options.signal.aborted) say('That run is over.');
    return { problems: [] };
  } finally {
    await (session?.leave() ?? connection.close());
  }
}
