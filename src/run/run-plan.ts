import type { SuiteInfo } from '../core/events.js';
import type { ChunkSize } from '../core/test-file.js';
import type { Plan } from '../plan/plan.js';
import type { ProjectSuite } from '../runners/detect.js';
import type { OpenSuite } from '../runners/runner.js';

export interface PlannedSuite extends OpenSuite, ProjectSuite {
  readonly chunkSize: ChunkSize;
  /** Ends its helper processes, until it next needs them. */
  suspend(): Promise<void>;
}

/** Everything that a run decides before a test starts. */
export interface RunPlan extends Pick<Plan, 'files' | 'requiring'> {
  readonly suites: readonly PlannedSuite[];
  /** By file id: those of `files` whose requirements are unmet, and which get this result without running. */
  readonly unmet: ReadonlyMap<string, { readonly outcome: 'skipped' | 'failed'; readonly reason: string }>;
  /** Of some absolute paths, planned or not, gives those whose requirements are unmet. */
  readonly findUnmet?: (suite: PlannedSuite, paths: readonly string[]) => Promise<string[]>;
  /** The files are a part of the project's, such as a shard, so it is no error if they hold no test. */
  readonly isPartial?: boolean;
  /** By file id: why it was chosen, where only some files were. */
  readonly reasons?: ReadonlyMap<string, string>;
}

export function describeSuites({ suites }: RunPlan): SuiteInfo[] {
  return suites.map(({ suite: { name, runner, origin }, title, chunkSize }) => {
    return { name, runner, title, origin, chunkSize };
  });
}
