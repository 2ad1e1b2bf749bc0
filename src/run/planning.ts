import type { Config } from '../config/config.js';
import type { SuiteInfo } from '../core/events.js';
import type { ChunkSize, TestFile } from '../core/test-file.js';
import type { ShardOfPlan } from '../features/shards/shard.js';
import { checkOutputs } from '../plan/outputs.js';
import { makePlan } from '../plan/plan.js';
import { detectSuites } from '../runners/detect.js';
import { missingAmong } from '../runners/find-files.js';
import { runnerNamed } from '../runners/registry.js';
import type { OpenSuite, Suite } from '../runners/runner.js';
import { readHistory } from '../storage/history.js';
import type { RunContext } from './context.js';

export interface PlannedSuite extends OpenSuite {
  readonly suite: Suite;
  readonly chunkSize: ChunkSize;
}

export interface RunPlan {
  readonly suites: readonly PlannedSuite[];
  /** In queue order, with those whose requirements are unmet. */
  readonly files: readonly TestFile[];
  /** By file id. */
  readonly unmet: ReadonlyMap<string, { readonly outcome: 'skipped' | 'failed'; readonly reason: string }>;
  /** Where this is set, `files` are those of one shard, which may be the only one. */
  readonly shard?: ShardOfPlan;
  /** By file id: why `--changed` or `--failed` has chosen it. */
  readonly reasons?: ReadonlyMap<string, string>;
}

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
    for (const word of missingAmong(run.config.root, suite.include)) {
      run.notify('warning', `The suite "${suite.name}" includes ${word}, which does not exist.`);
    }
  }
  const chunkSize = suite.chunkSize ?? run.config.chunkSize ?? (run.config.inOrder ? 'auto' : opened.defaultChunkSize);
  return { ...opened, suite, chunkSize };
}

/** Everything that a run decides before a test starts. */
export async function planRun(run: RunContext): Promise<RunPlan> {
  const { config } = run;
  const detected: readonly Suite[] = await detectSuites(config, run.notify);
  const suites = await Promise.all(
    detected.filter((suite) => isWanted(suite, config)).map((suite) => open(suite, run)),
  );
  const sharding =
    config.shard || config.blob || config.timings ? await import('../features/shards/shard.js') : undefined;
  const timings = sharding?.timingsFor(run);
  const history = readHistory(config.root);
  const plan = await makePlan(config, suites, sharding?.withTimings(history, timings) ?? history);
  checkOutputs(config, plan);
  for (const warning of plan.warnings) run.notify('warning', warning);
  const whole = { suites, files: plan.files, unmet: plan.unmet };
  const share = await (sharding?.takeShard(run, whole, timings) ?? whole);
  const isNarrowed = config.changed || config.failed || run.unaffected;
  return isNarrowed ? (await import('../features/cache/narrowing.js')).narrowPlan(run, share) : share;
}

export function describeSuites(plan: RunPlan): SuiteInfo[] {
  return plan.suites.map(({ suite: { name, runner, origin }, title, chunkSize }) => ({
    name,
    runner,
    title,
    origin,
    chunkSize,
  }));
}
