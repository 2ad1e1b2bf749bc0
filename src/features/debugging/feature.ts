import { optionSet, toggle, under } from '../../config/option.js';
import { HEADINGS } from '../../config/options.js';
import * as is from '../../config/values.js';
import type { Inspect } from '../../core/protocol/records.js';
import { MAX_TIMER_MS } from '../../core/timers.js';
import type { Feature } from '../feature.js';

const DEFAULT_ADDRESS = { host: '127.0.0.1', port: 9229 };

const hostAndPort = is.refine(is.text('a port, or HOST:PORT'), (written) => {
  const [, bracketed, host = bracketed ?? DEFAULT_ADDRESS.host, port] =
    /^(?:\[(.+)\]:|([\w.-]+):)?(\d+)$/.exec(written) ?? [];
  return Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
});
const port = is.refine(is.count(0, 65_535), (number) => ({ ...DEFAULT_ADDRESS, port: number }));

const inspectRow = (about: string) =>
  ({
    value: is.either(is.onOff, is.either(hostAndPort, port)),
    argument: '[HOST:]PORT',
    bare: true,
    about,
    implies: (isOn: unknown) => (isOn ? { noCapture: true, cache: false } : {}),
    effects: { verdict: true, workers: 'ignored', rerun: true },
  }) as const;

const options = optionSet(
  under(HEADINGS.debugging, {
    inspect: inspectRow("let a debugger attach to the test's process, on one pipeline and with no timeout"),
    inspectBrk: inspectRow('the same, and wait for the debugger'),
    noCapture: {
      ...toggle("show the tests' output as it is written"),
      effects: { verdict: false, workers: 'own', rerun: true },
    },
    updateSnapshots: {
      ...toggle('write new and changed snapshots, and remove obsolete ones'),
      short: '-u',
      effects: { verdict: true, workers: 'ignored', rerun: false },
    },
    forbidOnly: {
      ...toggle('fail a file that has a focused test'),
      effects: { verdict: true, workers: 'inherited', rerun: true },
    },
  }),
  ({ both }): { debugger?: Inspect } => {
    const given = both.inspectBrk || both.inspect;
    if (!given) return {};
    const inspect = { ...(given === true ? DEFAULT_ADDRESS : given), waits: Boolean(both.inspectBrk) };
    return Object.assign({ debugger: inspect }, { parallel: 1, timeoutMs: MAX_TIMER_MS });
  },
);

declare module '../../config/config.js' {
  interface OptionSets {
    debugging: typeof options;
  }
}

export const debugging: Feature = {
  options,
  async join(run) {
    const { filters, forbidOnly, updateSnapshots, debugger: inspect } = run.config;
    const isWanted = inspect || forbidOnly || updateSnapshots || filters.some((filter) => /:\d+$/.test(filter));
    return isWanted ? (await import('./hooks.js')).debuggingHooks(run) : undefined;
  },
};
