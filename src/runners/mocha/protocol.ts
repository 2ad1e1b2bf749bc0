import type { EnvChanges } from '../../core/env-changes.js';
import type { FileResult } from '../../core/results.js';

/** What the parent tells the Mocha host, and the service that holds the global fixtures. */
export interface MochaSettings {
  /** The folder of the project's Mocha. */
  readonly folder: string;
  /** The options of Mocha's constructor, by their camelCase names. */
  readonly options: Readonly<Record<string, unknown>>;
  /** What tests find in `process.argv`. */
  readonly args: readonly string[];
  /** A config in JavaScript, which may prepare the process as it loads. */
  readonly configModule?: string;
  readonly requires: readonly string[];
  /** The files that affect other files. Every process loads them first, in this order. */
  readonly sharedFiles: readonly SharedFile[];
  /** Where global fixtures run. With `undetected`, the text of the modules showed none. */
  readonly fixtures: 'host' | 'service' | 'undetected';
  /** As under Mocha's own `--parallel`: every file has the root hooks to itself. */
  readonly hooksPerFile: boolean;
  /** A failure stops the run. */
  readonly stopsRun: boolean;
  /** Hosts append a `RunLogEntry` to this file, a JSON line each. */
  readonly runLog: string;
}

export interface SharedFile {
  readonly absolutePath: string;
  /** `planned` runs in this run and `unplanned` doesn't; `support` came from `--file`, and seems to have no tests. */
  readonly role: 'planned' | 'unplanned' | 'support';
}

/** An entry of the run log, for checks that need what all processes saw. */
export type RunLogEntry =
  /** `hooks` maps the text of each root hook that the parent did not detect to the file that added it. */
  | { readonly type: 'file'; readonly id: string; readonly tests: number; readonly hooks: Record<string, string> }
  | { readonly type: 'fixtures'; readonly state: 'set-up' | 'torn-down' }
  | { readonly type: 'failed-setup'; readonly message: string; readonly hint: string };

/** What it takes to load the project's Mocha and the modules of `--require`. */
export type LoadSettings = Pick<MochaSettings, 'folder' | 'options' | 'args' | 'configModule' | 'requires'>;

/** The input of the process that runs the project's reporter. The paths of `files` start at `root`. */
export interface ReportRequest {
  readonly settings: LoadSettings;
  readonly reporter: string;
  readonly options: Readonly<Record<string, unknown>>;
  readonly root: string;
  readonly files: readonly FileResult[];
}

export type FixtureRequest = { readonly step: 'setup' | 'teardown' | 'exit'; readonly settings: MochaSettings };

/** What a global setup changed in its process. */
export interface SetupChanges {
  readonly env: EnvChanges;
  readonly globals: readonly string[];
}
