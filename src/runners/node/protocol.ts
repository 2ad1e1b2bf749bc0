import type { FileResult } from '../../core/results.js';

/** What the parent tells the node:test host. */
export interface NodeSettings {
  readonly bootstrap?: string;
  /** The time limit of each test, from `--test-timeout`, which Node 20 and 22 read only in their parent process. */
  readonly testTimeoutMs?: number;
  /** For test files that are compiled first: what runs in place of each, by absolute path. */
  readonly compiled?: Readonly<Record<string, string>>;
}

/** A reporter of the project's, and the file that it writes. */
export interface NodeReporter {
  readonly name: string;
  readonly file?: string;
}

/** The input of the process that runs the project's reporters. The paths of `files` start at `root`. */
export interface ReportRequest {
  readonly reporters: readonly NodeReporter[];
  readonly root: string;
  readonly files: readonly FileResult[];
}

/** What a tsconfig.json makes tsc do. Paths are absolute. */
export interface TypeScriptProject {
  readonly tsc: string;
  readonly outDir?: string;
  readonly hasSourceMaps: boolean;
  readonly hasReferences: boolean;
  /** Every file that decides what tsc writes: the configs and the sources. */
  readonly inputs: readonly string[];
  /** The JavaScript file that each source becomes. */
  readonly outputs: Readonly<Record<string, string>>;
}

/** A request to the service that holds `--test-global-setup`. */
export type NodeSetupRequest = { readonly type: 'setup'; readonly file: string } | { readonly type: 'teardown' };
