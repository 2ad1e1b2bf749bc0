import type { EnvChanges } from '../../core/env-changes.js';
import type { CoverageRequest } from '../../core/protocol/records.js';

/** The requests that the parent sends to the Vitest service, in this order. */
export type VitestRequest = OpenRequest | SetupRequest | CoverageEnd | Teardown;

/** The project's `vitest` package. */
export interface VitestInstall {
  /** The package's folder. */
  readonly vitest: string;
  readonly major: number;
}

export interface OpenRequest extends VitestInstall {
  readonly type: 'open';
  readonly args: readonly string[];
  readonly filter?: string;
  /** Absent where the project's own settings decide. */
  readonly wantsCoverage?: boolean;
  /** Whether passed tests need their line number too, which costs a stack trace each. */
  readonly allLines: boolean;
  /** A folder for V8's compiled code. */
  readonly codeCache?: string;
  /** A path prefix in the scratch folder. */
  readonly scratch: string;
}

export interface OpenReply {
  /** As in `OpenSuite`. */
  readonly searchedFolders?: readonly string[];
  readonly triggers: readonly string[];
  readonly files: readonly string[];
  readonly workerLimit?: number;
  /** Whether any project isolates its files, which is Vitest's default. */
  readonly isolates: boolean;
  readonly coverageProvider: string;
  readonly coverage: CoverageSettings;
  /** Names the settings that can change Vitest's verdict and have no effect under paralane. */
  readonly ignored: readonly string[];
  readonly unknownPool?: { readonly reason: string; readonly hint: string };
  readonly passesWithNoTests: boolean;
  /** Whether the project has reporters that write files or run its own code. */
  readonly hasReporters: boolean;
}

/** The project's own `coverage` options, as Vitest resolves them. */
export interface CoverageSettings {
  readonly root: string;
  readonly enabled: boolean;
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly thresholds?: Readonly<Record<string, unknown>>;
  readonly reporter: readonly (readonly [name: string, options: object])[];
  readonly reportsDirectory: string;
  readonly skipFull?: boolean;
  readonly watermarks?: object;
}

export interface SetupRequest {
  readonly type: 'setup';
  readonly onlyLists?: boolean;
  readonly root: string;
  readonly files: readonly string[];
  readonly pipelineCount: number;
  readonly bootstrap?: string;
  readonly coverage?: CoverageRequest;
}

/** Asks for the coverage that the hosts have not delivered as Istanbul maps. */
export interface CoverageEnd {
  readonly type: 'coverage';
  /** The files in which hosts have left a `RawCoverage`. */
  readonly raw: readonly string[];
}

/** Ends the run: the project's reporters get the results, and the global teardown runs. */
export interface Teardown {
  readonly type: 'teardown';
  /** The files in which hosts have left a `RunLog`. */
  readonly logs: readonly string[];
}

/** Ends the name of an artifact that holds a `RunLog`. Vitest's other artifacts of its own hold a `RawCoverage`. */
export const RUN_LOG_SUFFIX = '.run-log';

/** What a worker reports after a file, in the format of the project's provider. */
export interface RawCoverage {
  /** The project's index in Vitest's list. */
  readonly project: number;
  /** From Vitest 5 on, this is the path of a file that holds the counts. */
  readonly coverage: string | object;
  readonly environment?: string;
  readonly transformMode?: string;
}

export interface SetupReply {
  /** Where the service listens for hosts. */
  readonly address: string;
  readonly workers: readonly Pick<WorkerSpec, 'env' | 'execArgv'>[];
  /** Whether a worker can start without running any code of the project. */
  readonly loadsAhead: boolean;
  /** For each file that runs in one project only, its index in `workers`. */
  readonly files: Readonly<Record<string, number>>;
}

/** Holds a process's index in `workers`, so that each kind of worker has its own command and gets only its own files. */
export const WORKER_VARIABLE = 'PARALANE_VITEST_PROCESS';

export interface VitestSettings extends VitestInstall {
  readonly address: string;
  readonly failOnLeak: boolean;
  /** Set in a process that runs one job of a file that has several: the job's index. */
  readonly job?: number;
}

/** The part of a worker's config that paralane reads or changes. */
export interface WorkerConfig extends Record<string, unknown> {
  readonly root: string;
  readonly experimental?: { readonly viteModuleRunner?: boolean };
  readonly coverage?: { readonly provider?: string };
  readonly setupFiles: readonly string[];
  readonly snapshotOptions: { readonly updateSnapshot: string };
}

/** One kind of worker: a project in an environment. */
export interface WorkerSpec {
  /** This worker's index in the service's list. */
  readonly index: number;
  /** The project's index in Vitest's list. */
  readonly project: number;
  readonly name: string;
  readonly environment: { readonly name: string };
  readonly env: EnvChanges;
  readonly execArgv: readonly string[];
  readonly config: WorkerConfig;
  readonly isolates: boolean;
  /** The packages that shared processes have found to need loading anew for each file. */
  perFilePackages: readonly string[];
  /** How the paths of the files with the modules' source maps begin. */
  readonly sourceMaps: string;
  /** Whether the service wants a `RunLog` of each job. */
  readonly keepsLogs: boolean;
  readonly isSilent: boolean;
  /** Whether the config has `onConsoleLog`. */
  readonly filtersLogs: boolean;
  /** The message with which Vitest 4 and later start a worker. */
  readonly start?: { readonly context?: object };
}

/** One run of one file in one project. A type check has no worker, since the service runs it. */
export interface Job {
  readonly label: string;
  readonly worker?: number;
  readonly context?: object;
}
