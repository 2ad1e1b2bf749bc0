// A job is only a name. What runs is this machine's own file of that name, and only if it is the coordinator's too.
import os from 'node:os';
import { type FileResult, unstartedResult } from '../../core/results.js';
import { UsageError } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { RunPlan } from '../../run/run-plan.js';
import { contentDigest, runnerOptionsDigest, sourcesDigest } from '../shards/fingerprint.js';
import type { RunSettings, SharedPlan } from './run-settings.js';

export interface WorkerPlan extends RunPlan {
  /** The result of a file that can't run here. */
  readonly resultIfUnrunnable: (id: string) => FileResult;
}

export const workerName = (): string => `${os.hostname()}:${process.pid}`;

export async function checkSameRun(run: RunContext, settings: RunSettings): Promise<void> {
  const { config, capture } = run;
  if (runnerOptionsDigest(run) !== settings.runnerOptions) {
    throw new UsageError("This worker's --runner, --bootstrap or options for the runner are not the coordinator's.", {
      hint: 'These can name code, so they never travel through the queue. Give both sides the same.',
    });
  }
  const sources = settings.sources && (await sourcesDigest(config.root, capture));
  if (sources && sources !== settings.sources) {
    throw new UsageError("This worker has different sources from the coordinator's.", {
      hint: 'Check out the same commit on every machine, with no local edits.',
    });
  }
}

export function matchPlans(root: string, own: RunPlan, shared: SharedPlan): WorkerPlan {
  const digests = new Map(shared.files.map(({ id, digest }) => [id, digest]));
  const wanted = own.files.filter(({ id }) => digests.has(id));
  const alike = new Set(wanted.filter(({ id, absolutePath }) => contentDigest(root, absolutePath) === digests.get(id)));
  const byId = new Map(wanted.map((file) => [file.id, file]));
  const chunkSizes = new Map(shared.suites.map(({ name, chunkSize }) => [name, chunkSize]));
  return {
    ...own,
    suites: own.suites.map((one) => ({ ...one, chunkSize: chunkSizes.get(one.suite.name) ?? one.chunkSize })),
    files: [...alike],
    resultIfUnrunnable(id) {
      const [file, where] = [byId.get(id), `worker ${workerName()}`];
      if (!file) return unstartedResult({ id, path: id, suite: '' }, 'failed', `It is not in the plan of ${where}.`);
      const unmet = alike.has(file) ? own.unmet.get(id) : undefined;
      if (unmet) return unstartedResult(file, unmet.outcome, unmet.reason);
      return unstartedResult(file, 'failed', `It has different content on ${where}.`);
    },
  };
}
