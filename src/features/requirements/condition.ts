// What a test hands to requires() and forbids().
import {
  REQUIREMENT_KINDS,
  type Requirement,
  type RequirementKind,
  type UnmetOutcome,
} from '../../core/requirement.js';
import { suggest } from '../../core/suggest.js';
import { UsageError } from '../../core/usage-error.js';
import { KINDS } from './kinds.js';

export interface Condition {
  /** A name such as `pg`, or a pattern such as `@aws-sdk/*`. */
  readonly package?: string;
  /** `module#Export`, or a global. */
  readonly class?: string;
  /** `NAME` or `NAME=value`. */
  readonly env?: string;
  /** A range of Node versions. */
  readonly node?: string;
  /** A value of `process.platform`, or several with commas between. */
  readonly os?: string;
  /** A program on the PATH. */
  readonly command?: string;
  /** The versions of the package, class or command that count. */
  readonly range?: string;
  readonly message?: string;
  /** What happens if the condition is unmet. The default is `unmet` in the config. */
  readonly outcome?: UnmetOutcome;
}

const KEYS = [...REQUIREMENT_KINDS, 'range', 'message', 'outcome'];
const VERSIONED: readonly RequirementKind[] = ['package', 'class', 'command'];

function checkShape(condition: Condition): void {
  const hint = `For example: { package: 'pg', range: '^8' }`;
  if (typeof condition !== 'object' || condition === null) throw new UsageError('A condition is an object.', { hint });
  for (const [key, value] of Object.entries(condition)) {
    if (!KEYS.includes(key)) throw new UsageError(`"${key}" is no part of a condition.`, { hint: suggest(key, KEYS) });
    if (value === undefined) continue;
    if (typeof value !== 'string' || value === '') throw new UsageError(`"${key}" takes text.`, { hint });
    if (key === 'outcome' && value !== 'skip' && value !== 'fail') {
      throw new UsageError(`"${value}" is not an outcome.`, { hint: suggest(value, ['skip', 'fail']) });
    }
  }
  if (REQUIREMENT_KINDS.every((kind) => condition[kind] === undefined)) {
    throw new UsageError('The condition names nothing.', { hint });
  }
  if (condition.range !== undefined && VERSIONED.filter((kind) => condition[kind]).length !== 1) {
    throw new UsageError('A range needs exactly one package, class or command.', { hint });
  }
}

export function requirementsOf(condition: Condition, forbidden: boolean): Requirement[] {
  checkShape(condition);
  const { range, message, outcome } = condition;
  return REQUIREMENT_KINDS.flatMap((kind) => {
    const subject = condition[kind];
    if (subject === undefined) return [];
    const ownRange = VERSIONED.includes(kind) ? range : undefined;
    const requirement = { kind, subject, range: ownRange, forbidden, outcome, message };
    KINDS[kind].check(requirement);
    return requirement;
  });
}
