import type { Env } from '../../core/command.js';
import type { Finding, Requirement } from '../../core/requirement.js';

/** Where a requirement is asked. */
export interface Asker {
  /** The test file's folder, from which packages resolve. */
  readonly folder: string;
  readonly root: string;
  readonly env: Env;
}

export interface Kind {
  /** Throws a UsageError for a requirement that could never be answered. */
  check(requirement: Requirement): void;
  find(requirement: Requirement, asker: Asker): Finding;
}
