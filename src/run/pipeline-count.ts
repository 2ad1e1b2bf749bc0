import type { Config } from '../config/config.js';
import { usableCores } from '../process/capacity.js';

export interface Width {
  /** How many pipelines start. */
  readonly initial: number;
  /** How many there may come to be while the CPU is idle. This is PIPELINE_COUNT. */
  readonly most: number;
}

/** `limits` has each suite's own limit on workers, which only `auto` keeps to. */
export function widthOf(parallel: Config['parallel'], limits: readonly (number | undefined)[] = []): Width {
  if (parallel !== 'auto') return { initial: parallel, most: parallel };
  const cores = usableCores();
  const allowed = limits.reduce<number>((sum, limit) => sum + Math.max(1, limit ?? Infinity), 0) || Infinity;
  return { initial: Math.min(cores, allowed), most: Math.min(2 * cores, allowed) };
}
