import { file, optionSet, under } from '../../config/option.js';
import { HEADINGS } from '../../config/options.js';
import { refine, text } from '../../config/values.js';
import { COVERAGE_HEADINGS } from '../coverage/options.js';
import type { Feature } from '../feature.js';

const shard = refine(
  text('i/n, such as 2/4, with i from 1 to n'),
  (written) => {
    const [index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(written)?.slice(1).map(Number) ?? [];
    return index >= 1 && index <= count ? { index, count } : undefined;
  },
  { pattern: '^\\d+/\\d+$' },
);

const effects = { verdict: false, workers: 'ignored', rerun: false } as const;

const options = optionSet(
  under(HEADINGS.machines, {
    shard: { value: shard, argument: 'I/N', about: 'run the I-th of N parts', effects },
    timings: { ...file('the durations that balance the shards; merge writes them'), effects },
    blob: { ...file('store results and coverage for paralane merge'), writes: 'file', effects },
  }),
);

declare module '../../config/config.js' {
  interface OptionSets {
    shards: typeof options;
  }
}

export const shards: Feature = {
  options,
  commands: {
    merge: {
      about: 'join shards into one verdict, report and coverage',
      operands: '<blob...>',
      options: [['Merging:', 'configuration', 'timings', 'failOnFlaky'], HEADINGS.reports, ...COVERAGE_HEADINGS],
      examples: [['merge blobs --junit=junit.xml --lcov=lcov.info', 'every blob in a folder']],
      local: true,
      reportsOtherRuns: true,
      load: () => import('./command.js'),
    },
  },
  async join(run) {
    const { shard, blob, timings } = run.config;
    return shard || blob || timings ? (await import('./shard.js')).shardHooks(run) : undefined;
  },
};
