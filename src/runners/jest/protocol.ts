import type { EnvChanges } from '../../core/env-changes.js';
import type { CoverageRequest } from '../../core/protocol/records.js';

/** The requests to the service that stands in for Jest's main process, in the order in which they are sent. */
export type ServiceRequest = OpenRequest | SetupRequest | CoverageSumRequest | TeardownRequest;

export interface OpenRequest {
  readonly type: 'open';
  readonly jestFolder: string;
  /** The module of a tool such as react-scripts, which gets `args` and gives Jest its own. */
  readonly wrapper?: string;
  readonly args: readonly string[];
  readonly filter?: string;
  /** The folder for compiled code. The service writes there only after a run. */
  readonly codeCache?: string;
}

export interface OpenReply {
  readonly files: readonly string[];
  /** The folders whose files' names decide `files`. Empty if more decides them. */
  readonly searchedFolders: readonly string[];
  readonly extensions: readonly string[];
  readonly workerLimit?: number;
  /** The option that makes Jest do something other than run tests. */
  readonly otherCommand?: string;
  /** The options that can change Jest's exit code, and that paralane does not act on. */
  readonly leftOut: readonly string[];
  readonly passesWithNoTests: boolean;
  /** Whether a reporter, a result processor or `--json --outputFile` takes the results. */
  readonly hasReporters: boolean;
  /** The snapshot files whose test file is gone, unless this run deletes them. */
  readonly obsoleteSnapshotFiles: readonly string[];
  readonly prefersV8Coverage: boolean;
  /** Why `--keep-dependencies` can't be used with this config, if it can't. */
  readonly needsFreshModules?: string;
  readonly coverage: CoverageSettings;
}

/** The keys of Jest's resolved config that concern coverage. */
export interface CoverageSettings {
  readonly rootDir: string;
  readonly collectCoverage: boolean;
  readonly collectCoverageFrom: readonly string[];
  /** The patterns that all projects share. */
  readonly coveragePathIgnorePatterns: readonly string[];
  readonly coverageThreshold?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  readonly coverageReporters: readonly (string | readonly [string, object])[];
  readonly coverageDirectory: string;
}

export interface SetupRequest {
  readonly type: 'setup';
  readonly onlyLists?: boolean;
  readonly files: readonly string[];
  readonly pipelineCount: number;
  readonly coverage?: CoverageRequest;
  /** A path prefix in the scratch folder. */
  readonly scratch: string;
}

export interface SetupReply {
  /** The variables that the config and the global setup changed. */
  readonly env: EnvChanges;
  readonly planFile: string;
}

export interface CoverageSumRequest {
  readonly type: 'coverage';
  /** The paths of the `runner` artifacts of the attempts that count. */
  readonly artifacts: readonly string[];
}

/** The reply is a list of the reasons why Jest would fail the run, besides failed tests. */
export interface TeardownRequest {
  readonly type: 'teardown';
  /** The tests are still running. A service that has to outlast them does nothing, and gives no list. */
  readonly isEarly?: boolean;
}

/** The settings of the Jest host. */
export interface JestSettings {
  readonly jestFolder: string;
  readonly planFile: string;
  readonly bootstrap?: string;
  /** Whether passed tests report their line number too. Each costs a stack trace. */
  readonly needsAllLines: boolean;
  readonly failOnLeak: boolean;
  readonly keepsDependencies: boolean;
}
