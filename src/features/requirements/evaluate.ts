import type { Finding, Requirement, RequirementKind, UnmetOutcome } from '../../core/requirement.js';

export interface Unmet {
  readonly outcome: 'skipped' | 'failed';
  readonly reason: string;
}

export type Answer = readonly [Requirement, Finding];

function explain([{ forbidden, kind, subject, range, message }, { found }]: Answer): string {
  const fact = `${forbidden ? 'forbids' : 'requires'} ${kind} ${subject}${range ? ` ${range}` : ''} (${found})`;
  return message ? `${message}: ${fact}` : fact;
}

/** The outcome for a file or test with unmet requirements, if it has any. `fail` beats `skip`. */
export function evaluate(
  answers: readonly Answer[],
  defaults: Readonly<Partial<Record<RequirementKind, UnmetOutcome>>>,
): Unmet | undefined {
  const unmet = answers.filter(([{ forbidden }, { present }]) => present === forbidden);
  if (unmet.length === 0) return undefined;
  const fails = unmet.some(([{ outcome, kind }]) => (outcome ?? defaults[kind]) === 'fail');
  return { outcome: fails ? 'failed' : 'skipped', reason: unmet.map(explain).join('; ') };
}
