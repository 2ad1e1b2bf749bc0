// A run whose files go to workers, through Redis.

import type { Config } from '../../config/config.js';
import { unstartedResult } from '../../core/results.js';
import { UsageError } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { PortableCoverage } from '../../run/coverage-run.js';
import type { RunHooks } from '../../run/hooks.js';
import { describeSuites, type RunPlan } from '../../run/run-plan.js';
import { fileGroupsOf } from '../shards/file-groups.js';
import { contentDigest, runnerOptionsDigest, sourcesDigest } from '../shards/fingerprint.js';
import { RedisConnection } from './connection.js';
import { Coordinator } from './coordinator.js';
import { runIdOf } from './run-id.js';
import { RunLease } from './run-lease.js';
import { runSettingsOf } from './run-settings.js';
import { timeoutsOf } from './timeouts.js';

function checkOptions({ shard, inOrder, coverage }: Config): void {
  const refuse = (flag: string, hint: string): never => {
    throw new UsageError(`${flag} can't be used with --queue.`, { hint });
  };
  if (shard) refuse('--shard', 'The queue shares the files out by itself; use one of the two.');
  if (inOrder) refuse('--in-order', 'It needs one process, so run it without a queue.');
  if (coverage?.php) refuse('--php', "It holds PHP's own objects, which don't travel. --clover and --xml do.");
}

/** Claims the run id before any setup, so that a bad address fails early, and workers can set up meanwhile. */
async function openQueue(run: RunContext, url: string): Promise<RunHooks | undefined> {
  const { config, signal } = run;
  const { root, bail } = config;
  checkOptions(config);
  if (config.cache) run.notify('warning', '--cache has no effect with --queue: every file goes to a worker.');
  const runId = runIdOf(config.runId, process.env);
  const timeouts = timeoutsOf(config.queueTimeoutMs);
  const digests = { runnerOptions: runnerOptionsDigest(run), sources: await sourcesDigest(root, run.capture) };
  const connection = await RedisConnection.open(url, timeouts, signal);
  if (!connection) return undefined;
  const lease = new RunLease(connection, runId, timeouts);
  let coordinator: Coordinator | undefined;
  let phase: 'finished' | 'cancelled' = 'cancelled';
  let released: Promise<void> | undefined;
  const close = (): Promise<void> => {
    released ??= lease.release(phase, coordinator?.jobIds ?? []);
    return released;
  };
  await lease.take(runSettingsOf(run, digests), signal).catch(async (error: unknown) => {
    await close();
    throw error;
  });

  /** Requirements are for the workers to check, each on its own machine. */
  async function dispatch(plan: RunPlan): Promise<void> {
    const { files } = plan;
    const locksOf = new Map(files.map(({ id, locks }) => [id, locks]));
    const work = (await fileGroupsOf(run, plan)).map((ids) => ({
      ids,
      locks: [...new Set(ids.flatMap((id) => locksOf.get(id) ?? []))],
    }));
    const pipelines = { initial: 0, most: 0 };
    run.emit({ type: 'run-started', suites: describeSuites(plan), files, pipelines, seed: config.seed });
    run.notify('info', `The run "${runId}" is waiting for workers on ${lease.queues.connection.host}.`);
    await lease.start({
      files: files.map(({ id, absolutePath }) => ({ id, digest: contentDigest(root, absolutePath) })),
      suites: plan.suites.map(({ suite: { name }, chunkSize }) => ({ name, chunkSize })),
    });

    const { epoch, results, problems, emit, notify, coverage } = run;
    const importCoverage = coverage && ((data: unknown) => coverage.import(data as PortableCoverage));
    const sink = { root, files, bail, epoch, results, problems, emit, notify, importCoverage };
    coordinator = new Coordinator(lease, work, sink);
    const reasonFor = await coordinator.run(signal);
    if (!signal.aborted) phase = 'finished';
    await close();
    for (const file of files.filter(({ id }) => !results.has(id))) {
      emit({ type: 'file-finished', result: unstartedResult(file, 'not-run', reasonFor(file.id)) });
    }
  }
  return { dispatch, close };
}

export function queueHooks(run: RunContext, url: string): RunHooks {
  let opened: RunHooks | undefined;
  return {
    async begin() {
      opened = await openQueue(run, url);
    },
    dispatch: async (plan) => opened?.dispatch?.(plan),
    close: async () => opened?.close?.(),
  };
}
