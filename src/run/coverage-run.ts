// What a run's other features may ask of its coverage.
import type { Env } from '../core/command.js';
import type { Artifact, CoverageRequest } from '../core/protocol/records.js';
import type { FileResult } from '../core/results.js';

/** Merged coverage that can travel as JSON to another checkout. Only `import` looks inside. */
export interface PortableCoverage {
  readonly version: number;
}

export interface CoverageRun {
  /** By the name of each suite that is measured. */
  readonly requests: ReadonlyMap<string, CoverageRequest>;
  /** For every test process. */
  readonly env: Env;
  /** Folds in what a test file's process handed over. `testPath` is from the project root. */
  add(testPath: string | undefined, artifacts: readonly Artifact[]): void;
  /** The coverage of one test file alone, for `--cache`. It adds nothing to the run. */
  portableOf(testPath: string | undefined, artifacts: readonly Artifact[]): Promise<PortableCoverage>;
  /** All that was added so far. With `drain`, that is forgotten, so the next export holds only what is new. */
  export(options?: { readonly drain?: boolean }): Promise<PortableCoverage>;
  /** Rejects with a UsageError, and adds nothing, where the data is damaged or a source here is not the one that was covered. */
  import(data: PortableCoverage): Promise<void>;
  /** Writes the reports and checks the thresholds. Each of `files` that ran must have handed over coverage. */
  finish(files: readonly FileResult[]): Promise<{ text: string; problems: readonly string[] }>;
  close(): Promise<void>;
}
