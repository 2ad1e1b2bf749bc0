import type { Config } from '../config/config.js';
import { usableCores } from '../process/capacity.js';
import type { RunPlan } from './run-plan.js';

export interface PipelineCount {
  /** How many pipelines start. */
  readonly initial: number;
  /** How many there may come to be while the CPU is idle. This is PIPELINE_COUNT. */
  readonly most: number;
}

/** Only `auto` keeps to the limits that the plan's suites set on workers. */
export function pipelineCountFor(
  { parallel, split }: Pick<Config, 'parallel' | 'split'>,
  plan?: RunPlan,
): PipelineCount {
  if (parallel !== 'auto') return { initial: parallel, most: parallel };
  const inUse = plan?.suites.filter(({ suite }) => plan.files.some((file) => file.suite === suite.name)) ?? [];
  const allowed = inUse.reduce((sum, { workerLimit }) => sum + Math.max(1, workerLimit ?? Infinity), 0) || Infinity;
  const cores = usableCores();
  // Splitting multiplies the files that sleep, and only those use the pipelines past twice the cores.
  return { initial: Math.min(cores, allowed), most: Math.min((split ? 4 : 2) * cores, allowed) };
}
