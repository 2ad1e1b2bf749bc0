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
import { conclude } from '../../run/reports.js';
import { describeSuites } from '../../run/run-plan.js';
import { withSetup } from '../../run/setup.js';
import { RedisConnection } from './connection.js';
import type { MessageOf } from './messages.js';
import { runIdOf } from './run-id.js';
import { withRunSettings } from './run-settings.js';
import { timeoutsOf } from './timeouts.js';
import { WorkerFeed } from './worker-feed.js';
import { checkAlike, matchPlans, workerName } from './worker-plan.js';
import { WorkerSession } from './worker-session.js';

export interface WorkerOptions extends RunOptions {
  readonly signal: AbortSignal;
  readonly registry: Registry;
  /** The names of the flags on its command line. */
  readonly flags: ReadonlySet<string>;
}

/** How a worker's part ended. The verdict on the tests is the coordinator's. */
export interface WorkerEnd {
  /** What kept it from doing its part, a sentence each. */
  readonly problems: readonly string[];
}

type LastWords = Pick<MessageOf<'left'>, 'coverage' | 'stopsRun'>;

async function takeFiles(
  run: RunContext,
  session: WorkerSession,
  { flags, registry }: WorkerOptions,
): Promise<LastWords> {
  const { config } = run;
  const own = await run.unlessInterrupted(async () => planRun(run, await registry.join(run)));
  const shared = own && (await session.plan(run.signal));
  if (!own || !shared) return {};
  const plan = matchPlans(config.root, own, flags.has('--chunk-size') ? { ...shared, suites: [] } : shared);
  const width = pipelineCountFor(config.parallel, plan);
  run.emit({ type: 'run-started', suites: describeSuites(plan), files: plan.files, pipelines: width });

  const coverage = config.coverage && (await (await import('../coverage/coverage.js')).startCoverage(config, run));
  const feed = new WorkerFeed(run, session, coverage);
  try {
    await runOnPipelines(run, plan, {
      files: plan.files.filter(({ id }) => !plan.unmet.has(id)),
      // The feed decides how many run at once, since the engine sees no waiting file by which to widen.
      pipelines: { initial: width.most, most: width.most },
      env: coverage?.env,
      probes: { coverage: coverage?.request },
      accept: (artifacts, result) => feed.accept(artifacts, result),
      feed: (engine, queue) => feed.feed(engine, queue, width, plan.refusal),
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
  const run = new RunContext(config, rows, {
    ...options,
    signal: AbortSignal.any([options.signal, connection.lost, session.over]),
  });
  const saveHistory = recordHistory(run);
  const leave = rootToPlaceholder(config.root);
  session.epoch = run.epoch;
  run.listen((event) => {
    if (event.type !== 'notice' || event.level !== 'warning') return;
    session.sendLater({ type: 'warning', message: leave(event.message) });
  });
  void session.send({ type: 'joined', name: workerName(), pipelines: pipelineCountFor(config.parallel).most });
  try {
    await checkAlike(run, session.settings);
    const last = await withSetup(run, () => takeFiles(run, session, options));
    const why = options.signal.aborted ? `It was interrupted by ${run.interruption}.` : undefined;
    await session.send({ type: 'left', ...last, why, problems: run.problems.map(leave) });
  } catch (error) {
    const why = leave(asProblem(error));
    // Other workers can stand in for one that never got going, but nobody can vouch for what this one has sent.
    const hasRunFiles = [...run.results.values()].some(({ attempts }) => attempts > 0);
    await session.send({ type: 'left', why, problems: [...run.problems.map(leave), ...(hasRunFiles ? [why] : [])] });
    throw error;
  } finally {
    await run.scope.close();
  }

  const problems = [...run.problems];
  if (connection.lost.aborted) problems.push(connection.lost.reason);
  else if (session.phase === 'cancelled') problems.push('The coordinator ended the run early.');
  saveHistory();
  const summary = await conclude(config, {
    ...run.outcome(),
    problems,
    seed: undefined,
    // What it gave back is for another worker to run.
    files: [...run.results.values()].filter(({ outcome }) => outcome !== 'not-run'),
    interrupted: options.signal.aborted ? run.interruption : undefined,
  });
  run.emit({ type: 'run-finished', summary });
  return summary;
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
