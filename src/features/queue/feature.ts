import { optionSet, time, under } from '../../config/option.js';
import { HEADINGS, RUN_HEADINGS } from '../../config/options.js';
import { text, type Value } from '../../config/values.js';
import { UsageError } from '../../core/usage-error.js';
import { COVERAGE_HEADINGS } from '../coverage/options.js';
import type { Feature } from '../feature.js';

/** It reports its own error, because the usual one would show a password. */
const redisUrl: Value<string> = {
  expected: 'a redis:// or rediss:// URL',
  schema: { type: 'string', pattern: '^rediss?://' },
  read(value, place) {
    if (typeof value === 'string' && /^rediss?:\/\//.test(value) && URL.canParse(value)) return value;
    throw new UsageError(`${place.label(place.keys)} takes ${this.expected}.`, {
      hint: 'For example: redis://host:6379, with :password@ before the host. Percent-encode any of / ? # in a password.',
    });
  },
};

const effects = { verdict: false, workers: 'own', rerun: false } as const;

const options = optionSet(
  under(HEADINGS.machines, {
    queue: { value: redisUrl, argument: 'URL', about: 'share the files with workers through Redis', effects },
    runId: {
      value: text('an id'),
      argument: 'ID',
      about: "keeps runs on one queue apart (default: the CI's build id)",
      effects,
    },
    queueTimeout: {
      ...time('the longest wait for a worker, for a run or for Redis (default: 60s)'),
      as: 'queueTimeoutMs',
      default: 60_000,
      effects,
    },
  }),
);

declare module '../../config/config.js' {
  interface OptionSets {
    queue: typeof options;
  }
}

export const queue: Feature = {
  options,
  commands: {
    worker: {
      about: 'take files from a shared queue',
      options: [...RUN_HEADINGS, ...COVERAGE_HEADINGS],
      examples: [['worker --queue=redis://ci-redis:6379', 'join the run of this CI build']],
      load: () => import('./command.js'),
    },
  },
  async join(run) {
    const url = run.config.queue;
    return url ? (await import('./queue.js')).queueHooks(run, url) : undefined;
  },
};
