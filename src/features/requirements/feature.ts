import { objectOf } from '../../config/collections.js';
import { optionSet, under } from '../../config/option.js';
import { HEADINGS } from '../../config/options.js';
import { either, oneOf } from '../../config/values.js';
import { REQUIREMENT_KINDS, type RequirementKind, type UnmetOutcome } from '../../core/requirement.js';
import type { Feature } from '../feature.js';

const outcome = oneOf('skip', 'fail');

const byKind = <Value>(make: (kind: RequirementKind) => Value) =>
  Object.fromEntries(REQUIREMENT_KINDS.map((kind) => [kind, make(kind)])) as Record<RequirementKind, Value>;

const outcomes = objectOf(byKind((kind) => ({ value: outcome, about: `the outcome of an unmet ${kind} requirement` })));

const options = optionSet(
  under(HEADINGS.choosing, {
    unmet: {
      value: either(outcome, outcomes),
      argument: 'skip|fail',
      about: 'the outcome of an unmet requirement that names none (default: skip)',
      effects: { verdict: true, workers: 'inherited', rerun: true },
    },
  }),
  ({ file, call }) => ({
    unmet: byKind((kind): UnmetOutcome => {
      const [called, written] = [call, file].map(({ unmet }) => (typeof unmet === 'string' ? unmet : unmet?.[kind]));
      return called ?? written ?? 'skip';
    }),
  }),
);

declare module '../../config/config.js' {
  interface OptionSets {
    requirements: typeof options;
  }
}

export const requirements: Feature = {
  options,
  join: async ({ config }) => ({
    narrow: async (plan) => ({
      ...plan,
      unmet:
        plan.requiring.length > 0 ? await (await import('./unmet.js')).findUnmet(config, plan.requiring) : plan.unmet,
      findUnmet: async (suite, paths) => (await import('./unmet-among.js')).unmetAmong(config, suite, paths),
    }),
  }),
};
