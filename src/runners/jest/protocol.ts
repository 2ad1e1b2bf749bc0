import type { EnvChanges } from '../../core/env-changes.js';
import type { CoverageRequest } from '../../core/protocol/records.js';

/** What the Jest adapter asks its service, in this order. */
export type JestRequest = JestOpening | JestSetup | { readonly type: 'teardown' } | { readonly type: 'unloaded' };

export interface JestOpening {
  readonly type: 'open';
  /** The folder of the project's `jest` package. */
  readonly jest: string;
  readonly args: readonly string[];
  readonly filter?: string;
}

export interface JestDiscovery {
  readonly files: readonly string[];
  readonly extensions: readonly string[];
  readonly workerLimit?: number;
  readonly hasThresholds: boolean;
}

export interface JestSetup {
  readonly type: 'setup';
  readonly files: readonly string[];
  readonly pipelineCount: number;
  readonly coverage?: CoverageRequest;
  /** A path prefix in the scratch folder. */
  readonly scratch: string;
}

export interface JestSetupReply {
  /** What the config and the global setup changed. */
  readonly env: EnvChanges;
  readonly planFile: string;
}

/** The settings of the Jest host. */
export interface JestSettings {
  readonly jest: string;
  readonly planFile: string;
  readonly bootstrap?: string;
  /** Passed tests need their line too, which costs a stack trace each. */
  readonly allLines: boolean;
  readonly failOnLeak: boolean;
}
