export const REQUIREMENT_KINDS = ['package', 'class', 'env', 'node', 'os', 'command'] as const;
export type RequirementKind = (typeof REQUIREMENT_KINDS)[number];

export type UnmetOutcome = 'skip' | 'fail';

/** Tells requires() in a test process which kinds fail when unmet, with commas between. */
export const UNMET_FAILS_VARIABLE = 'PARALANE_UNMET_FAILS';

export interface Requirement {
  readonly kind: RequirementKind;
  readonly subject: string;
  readonly range?: string;
  readonly forbidden: boolean;
  readonly outcome?: UnmetOutcome;
  readonly message?: string;
}

/** A requirement that a test file declares in its runner's own syntax, at this line. */
export type DeclaredRequirement = Requirement & { readonly line: number };

/** The result of looking for a requirement's subject on this machine. */
export interface Finding {
  /** The subject is present, and in the range if there is one. */
  readonly present: boolean;
  /** What was found, for the report, such as `found 8.11.3` or `not installed`. */
  readonly found: string;
}

/** Answers requirements for a runner whose packages and classes are not JavaScript's. */
export interface RequirementFinder {
  readonly kinds: readonly RequirementKind[];
  /** One finding for each requirement, in order. It throws a UsageError for a range that it can't read. */
  find(requirements: readonly Requirement[]): Promise<readonly Finding[]>;
}
