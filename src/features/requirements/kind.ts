import type { Env } from '../../core/command.js';
import type { Finding, Requirement } from '../../core/requirement.js';

/** The place from which a requirement is checked. */
export interface RequirementContext {
  /** The test file's folder, from which packages resolve. */
  readonly folder: string;
  readonly root: string;
  readonly env: Env;
}

export interface KindHandler {
  /** Throws a UsageError for a requirement that could never be answered. */
  check(requirement: Requirement): void;
  find(requirement: Requirement, context: RequirementContext): Finding;
}
