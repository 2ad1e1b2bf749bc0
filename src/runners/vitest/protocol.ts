import type { EnvChanges } from '../../core/env-changes.js';
import type { CoverageRequest } from '../../core/protocol/records.js';

/** What the Vitest adapter asks its service, in this order. */
export type VitestRequest = VitestOpening | VitestSetup | { readonly type: 'teardown' } | { readonly type: 'unloaded' };

export interface VitestOpening {
  readonly type: 'open';
  /** The folder of the project's `vitest` package. */
  readonly vitest: string;
  readonly major: number;
  readonly args: readonly string[];
  readonly filter?: string;
  readonly wantsCoverage: boolean;
  /** Passed tests need their line too, which costs a stack trace each. */
  readonly allLines: boolean;
  /** A path prefix in the scratch folder. */
  readonly scratch: string;
}

export interface VitestDiscovery {
  readonly files: readonly string[];
  readonly workerLimit?: number;
  /** Some project wants each file isolated, which is Vitest's default. */
  readonly isolates: boolean;
  readonly coverageProvider: string;
  readonly hasThresholds: boolean;
  readonly hasGroupOrder: boolean;
}

export interface VitestSetup {
  readonly type: 'setup';
  readonly root: string;
  readonly files: readonly string[];
  readonly pipelineCount: number;
  readonly bootstrap?: string;
  readonly coverage?: CoverageRequest;
}

/** How to start the process for one project and environment. */
export interface VitestProcess {
  readonly env: EnvChanges;
  readonly execArgv: readonly string[];
}

export interface VitestSetupReply {
  /** Where the service listens for hosts. */
  readonly address: string;
  readonly processes: readonly VitestProcess[];
  /** For each file that runs in one project only, its place in `processes`. */
  readonly files: Readonly<Record<string, number>>;
}

/** Holds that place. It gives each kind of process a command of its own, so none gets a file of another kind. */
export const PROCESS_VARIABLE = 'PARALANE_VITEST_PROCESS';

/** The settings of the Vitest host. */
export interface VitestSettings {
  readonly vitest: string;
  readonly major: number;
  readonly address: string;
  readonly failOnLeak: boolean;
  /** For a helper that runs a file in one of its several projects: which one. */
  readonly part?: number;
}
