import type { Config } from '../config/config.js';
import type { Capture } from '../core/command.js';
import type { FileResult } from '../core/results.js';
import type { CoverageRequest, Handover } from '../protocol/records.js';

export interface CoverageContext {
  readonly scratchDir: string;
  readonly capture: Capture;
  notify(level: 'info' | 'warning', message: string): void;
}

/** Merged coverage that can travel as JSON to another checkout. Only `import` looks inside. */
export interface PortableCoverage {
  readonly version: number;
}

export interface CoverageRun {
  readonly request: CoverageRequest;
  /** Folds in what a test file's process handed over. `testPath` is from the project root. */
  add(testPath: string | undefined, handovers: readonly Handover[]): void;
  /** All that was added so far. With `drain`, that is forgotten, so the next export holds only what is new. */
  export(options?: { readonly drain?: boolean }): Promise<PortableCoverage>;
  /** Rejects with a UsageError where the data is damaged, or a source here is not the one that was covered. */
  import(data: PortableCoverage): Promise<void>;
  /** Writes the reports and checks the thresholds. Each of `files` that ran must have handed over coverage. */
  finish(files: readonly FileResult[]): Promise<{ text: string; problems: readonly string[] }>;
  close(): Promise<void>;
}

export async function startCoverage(_config: Config, _context: CoverageContext): Promise<CoverageRun> {
  throw new Error('Coverage is not built yet.');
}
