import type { OptionTable } from '../config/option.js';
import type { FileResult } from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import type { History } from '../core/test-file.js';
import type { EngineSettings } from '../engine/settings.js';
import type { Adapter, AdapterContext, OpenSuite, Suite } from '../runners/runner.js';
import type { RunContext } from './context.js';
import type { RunPlan } from './run-plan.js';

/** What a feature adds to every test process. */
export type ProcessSettings = Partial<Pick<EngineSettings, 'env' | 'probes'>>;

/**
 * A feature's part in one run, in the order in which the hooks are called. Features take their turns in the order of
 * features/index.ts. A command that only plans calls `open`, `history` and `narrow` alone. To follow events, use `run.listen`.
 */
export interface RunHooks extends Partial<Pick<EngineSettings, 'accept'>> {
  /** Does the whole run somewhere else. No other hook is called. */
  delegate?(): Promise<RunSummary>;
  /** Before the config's `setup`. */
  begin?(): void | Promise<void>;
  /** Opens a suite through its runner's `adapter`. Only the first feature that has this hook is asked. */
  open?(suite: Suite, context: AdapterContext, adapter: Adapter): Promise<OpenSuite>;
  /** Adds to what is known of earlier runs, which orders the files. */
  history?(history: History): History;
  narrow?(plan: RunPlan): Promise<RunPlan>;
  prepare?(plan: RunPlan): Promise<ProcessSettings>;
  /** Gives every file a result, in place of this machine's pipelines. */
  dispatch?(plan: RunPlan): Promise<void>;
  /** Emits the results of files that needn't run. The pipelines then run the rest, and call `accept`. */
  beforeFiles?(): Promise<void>;
  /** Before the config's `teardown`, which may remove what the tests have read. */
  afterFiles?(): Promise<void>;
  /** Before the script's last steps and the verdict, so it can still add to `run.problems`. */
  conclude?(plan: RunPlan, files: readonly FileResult[]): Promise<void>;
  /** After the script's last steps, when the run's problems are all known. */
  store?(plan: RunPlan): Promise<void>;
  /** Also after an error. */
  close?(): Promise<void>;
}

/** All that a run knows of the features. */
export interface Registry {
  /** Every option's row. */
  readonly rows: OptionTable;
  /** The hooks of the features that take part in this run. */
  join(run: RunContext): Promise<readonly RunHooks[]>;
}
