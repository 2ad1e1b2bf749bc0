// Mocha's own parser takes longer to load than a test process takes to start, and it exits on bad input.
import { UsageError } from '../../core/usage-error.js';

/** Options by Mocha's long names, each with all the values that were given, in order. */
export type GivenOptions = Map<string, unknown[]>;

const ALIASES: Readonly<Record<string, string>> = {
  ...{ A: 'async-only', b: 'bail', c: 'color', C: 'no-colors', f: 'fgrep', g: 'grep', i: 'invert', j: 'jobs' },
  ...{ n: 'node-option', O: 'reporter-option', p: 'parallel', r: 'require', R: 'reporter', s: 'slow', S: 'sort' },
  ...{ t: 'timeout', u: 'ui', w: 'watch', colors: 'color', exclude: 'ignore', globals: 'global', _: 'spec' },
  ...{ 'reporter-options': 'reporter-option', timeouts: 'timeout' },
};

const WITH_VALUE = new Set([
  ...['config', 'extension', 'fgrep', 'file', 'global', 'grep', 'ignore', 'jobs', 'node-option', 'package'],
  ...['reporter', 'reporter-option', 'require', 'retries', 'slow', 'spec', 'timeout', 'ui'],
  ...['watch-files', 'watch-ignore', 'conditions', 'env-file', 'experimental-loader', 'import', 'loader'],
]);

/** The switches that Mocha's constructor takes. */
export const CONSTRUCTOR_SWITCHES = [
  ...['allow-uncaught', 'async-only', 'bail', 'check-leaks', 'delay', 'dry-run', 'exit'],
  ...['fail-hook-affected-tests', 'forbid-only', 'forbid-pending', 'full-trace', 'invert'],
];

const SWITCHES = new Set([
  ...CONSTRUCTOR_SWITCHES,
  ...['clear-screen', 'color', 'colors', 'diff', 'fail-zero', 'inline-diffs', 'no-colors', 'parallel'],
  ...['pass-on-failing-test-suite', 'posix-exit-codes', 'recursive', 'sort', 'watch'],
]);

const V8_FLAG =
  /^(harmony([_-]|$)|trace[_-].|gc[_-]global$|es[_-]staging$|use[_-]strict$|v8[_-](?!options)|expose[_-]gc$)/;

export function isNodeFlag(name: string): boolean {
  if (name === 'require' || SWITCHES.has(name)) return false;
  return process.allowedNodeEnvironmentFlags.has(`--${name}`) || V8_FLAG.test(name);
}

/** An option's long name, in kebab case. */
export function longName(name: string): string {
  return Object.hasOwn(ALIASES, name)
    ? (ALIASES[name] as string)
    : name.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function parseArgs(args: readonly string[], major: number): GivenOptions {
  const given: GivenOptions = new Map();
  const add = (name: string, value: unknown): unknown => given.set(name, [...(given.get(name) ?? []), value]);
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const [, spelt, inline] = /^--?([^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    const name = longName(spelt ?? 'spec');
    const hasValue = rest[0] !== undefined && !/^-\D/.test(rest[0]);
    if (arg === '--') continue;
    if (spelt === undefined || inline !== undefined) add(name, inline ?? arg);
    else if (name.startsWith('no-') && !isNodeFlag(name)) add(longName(name.slice(3)), false);
    else if (WITH_VALUE.has(name)) {
      if (!hasValue) throw new UsageError(`Mocha's ${arg} needs a value.`, { hint: `Write it as ${arg}=VALUE.` });
      add(name, rest.shift());
    } else {
      // Before version 12, an option that Mocha doesn't know takes the next argument.
      const takesNext = SWITCHES.has(name) ? /^(true|false)$/.test(rest[0] ?? '') : major < 12 && !isNodeFlag(name);
      add(name, hasValue && takesNext ? rest.shift() : true);
    }
  }
  return given;
}
