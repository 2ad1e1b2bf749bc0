// A run as one shard of a whole: which files are its own, and the blob that it leaves for `merge`.

import fs from 'node:fs';
import type { Config } from '../../config/config.js';
import { rewriteResult, rootToPlaceholder } from '../../core/relocate.js';
import { summarize } from '../../core/summary.js';
import type { History } from '../../core/test-file.js';
import { messageOf } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { RunHooks } from '../../run/hooks.js';
import type { RunPlan } from '../../run/run-plan.js';
import { type RunFingerprint, startsLikeBlob, WHOLE_SCRIPT, writeBlob } from './blob.js';
import { fileGroupsOf } from './file-groups.js';
import { digest, filesDigest, planDigest, runnerOptionsDigest, sourcesDigest } from './fingerprint.js';
import { keyOf, split, type Timings } from './split.js';
import { readTimings } from './timings.js';

/** A run with no `--shard` is the only shard of its blob. */
const WHOLE = { index: 1, count: 1 };

interface Share {
  /** The ids of the shard's files, before `--changed` or `--failed` narrows them. */
  readonly assigned: readonly string[];
  /** Set where a blob is to be written. */
  readonly fingerprint?: RunFingerprint;
}

function timingsFor(run: RunContext): Timings | undefined {
  const file = run.config.timings;
  const timings = file === undefined ? undefined : readTimings(file);
  if (timings || !file) return timings;
  const outcome = run.config.shard ? ', so the shards are split by count' : '';
  run.notify('warning', `There is no timings file at ${file} yet${outcome}.`);
  return undefined;
}

/** A fresh checkout has no history, so shared timings are all that lets its longest file start first. */
function withTimings(history: History, timings: Timings = new Map()): History {
  const merged = new Map(history);
  for (const [id, ms] of timings) merged.set(id, { ...history.get(id), durationMs: history.get(id)?.durationMs ?? ms });
  return merged;
}

/** The fingerprint is taken before any test starts, since tests may write to the checkout. */
async function fingerprintOf(run: RunContext, plan: RunPlan, shards: readonly string[][]): Promise<RunFingerprint> {
  const { root, filter, group, excludeGroup, coverage } = run.config;
  const paths = plan.files.map(({ path }) => path);
  const globs = [coverage?.include, coverage?.exclude].map((list) => list?.map(rootToPlaceholder(root)).sort());
  return {
    plan: planDigest(plan.files.map(({ id }) => id)),
    options: digest([filter, group.toSorted(), excludeGroup.toSorted(), runnerOptionsDigest(run)]),
    split: digest(shards.map(planDigest)),
    tests: filesDigest(root, paths),
    sources: await sourcesDigest(root, run.capture),
    measuring: coverage && digest([...globs, coverage.all, coverage.driver]),
  };
}

/** Files with unmet requirements are shared out like any other: what is unmet here may be met on another machine. */
async function takeShare(run: RunContext, plan: RunPlan, timings?: Timings): Promise<Share> {
  const { shard: { index, count } = WHOLE, blob } = run.config;
  const groups = count > 1 ? await fileGroupsOf(run, plan) : [plan.files.map(({ id }) => id)];
  const shards = split(groups, count, timings);
  const own = new Set(shards[index - 1]);
  if (run.config.shard) {
    const isTimed = plan.files.some(({ id }) => timings?.has(keyOf(id)));
    const method = `split by ${isTimed ? 'recorded time' : 'count'}`;
    run.notify('info', `Shard ${index}/${count} has ${own.size} of ${plan.files.length} files, ${method}.`);
  }
  const fingerprint = blob ? await fingerprintOf(run, plan, shards) : undefined;
  return { assigned: [...own], fingerprint };
}

/** Deletes an earlier run's blob, which would otherwise be merged if this run died before its end. */
function discardBlob({ blob }: Config): void {
  try {
    if (blob && startsLikeBlob(blob)) fs.unlinkSync(fs.realpathSync(blob));
  } catch {
    // Planning reports a path that can't be written.
  }
}

async function storeBlob(run: RunContext, plan: RunPlan, { assigned, fingerprint }: Share): Promise<void> {
  const { config, coverage } = run;
  const { blob, root, filter, shard = WHOLE } = config;
  if (!blob || !fingerprint) return;
  const { files, problems, leftOut, interrupted, startedAt, durationMs } = summarize(run.outcome(), config);
  const planned = new Set(plan.files.map(({ id }) => id));
  const toPortable = rootToPlaceholder(root);
  try {
    const body = {
      ...{ assigned, leftOut, interrupted, filter, startedAt, durationMs },
      mayBeEmpty: config.passWithNoTests || config.changed !== undefined || config.failed,
      passedOver: assigned.filter((id) => !planned.has(id)),
      results: files.map((result) => rewriteResult(result, toPortable)),
      problems: problems.map(toPortable),
      coverage: await coverage?.export(),
    };
    writeBlob(blob, { ...shard, ...fingerprint, measuring: fingerprint.measuring ?? (coverage && WHOLE_SCRIPT) }, body);
  } catch (error) {
    run.problems.push(`The blob could not be written: ${messageOf(error)}.`);
  }
}

export function shardHooks(run: RunContext): RunHooks {
  let timings: Timings | undefined;
  let share: Share = { assigned: [] };
  return {
    begin: () => discardBlob(run.config),
    history(history) {
      timings = timingsFor(run);
      return withTimings(history, timings);
    },
    async narrow(plan) {
      share = await takeShare(run, plan, timings);
      const own = new Set(share.assigned);
      return { ...plan, files: plan.files.filter(({ id }) => own.has(id)), isPartial: run.config.shard !== undefined };
    },
    store: (plan) => storeBlob(run, plan, share),
  };
}
