import { globs, optionSet, toggle, under } from '../../config/option.js';
import { HEADINGS } from '../../config/options.js';
import { gitRef } from '../../config/values.js';
import type { Feature } from '../feature.js';

const effects = { verdict: false, workers: 'ignored', rerun: false } as const;

const options = optionSet(
  under(HEADINGS.choosing, {
    changed: {
      value: gitRef,
      argument: 'REF',
      bare: true,
      about: 'only files that the changes since REF affect (default: HEAD)',
      effects,
    },
    failed: { ...toggle('only files that failed last time'), effects },
    cache: { ...toggle('replay passes whose inputs are unchanged'), effects },
    cacheTrust: {
      value: globs,
      default: [],
      about: 'test files to replay although they start subprocesses or use a server',
      effects,
    },
  }),
  ({ both }) => ({ changed: both.changed || undefined }),
);

declare module '../../config/config.js' {
  interface OptionSets {
    cache: typeof options;
  }
}

/** It joins every run, to record what each file depends on. */
export const cache: Feature = { options, join: async (run) => (await import('./hooks.js')).cacheHooks(run) };
