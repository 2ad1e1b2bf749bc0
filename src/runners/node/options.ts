import { UsageError } from '../../core/usage-error.js';
import { optionName, type Refusals, refusalsFor, refusePassThrough } from '../refuse.js';

/** Node's options that take the next argument as their value. V8's own take theirs only after `=`. */
const TAKES_VALUE =
  /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|disable-warning|unhandled-rejections|redirect-warnings|title|icu-data-dir|dns-result-order|max-http-header-size|localstorage-file|openssl-config|input-type|watch-path|experimental-(default-type|config-file|test-isolation|test-tag-filter)|test-(name-pattern|skip-pattern|concurrency|timeout|shard|isolation|global-setup|rerun-failures|random-seed|reporter(-destination)?|coverage-(include|exclude|lines|branches|functions))))$/;

const COVERAGE_OPTIONS = ['include', 'exclude', 'include-all', 'lines', 'branches', 'functions'];
const USE_COVERAGE = 'Use the command: paralane coverage --text';
const RUNS_NO_FILE = 'With it, Node would not run the test file.';
const WAITS = 'Give it before the --: paralane --inspect-brk FILE';

/** Options whose job paralane does itself. In the `test` script they are left out, and after `--` they are refused. */
const REFUSALS: Refusals = {
  ...refusalsFor('Use the command: paralane watch', '--watch', '--watch-path', '--watch-preserve-output'),
  ...refusalsFor('Use --reporter, --json or --junit.', '--test-reporter', '--test-reporter-destination'),
  ...refusalsFor('Use --chunk-size=auto to share processes.', '--test-isolation', '--experimental-test-isolation'),
  ...refusalsFor(USE_COVERAGE, ...COVERAGE_OPTIONS.map((name) => `--test-coverage-${name}`)),
  ...refusalsFor(RUNS_NO_FILE, '-e', '--eval', '-p', '--print', '-c', '--check', '-i', '--interactive', '--run', '--'),
  ...refusalsFor(RUNS_NO_FILE, '--input-type', '-v', '--version', '-h', '--help', '--v8-options', '--completion-bash'),
  ...refusalsFor(WAITS, '--inspect-brk', '--inspect-wait'),
  ...refusalsFor('A test process must be able to write its results.', '--permission', '--experimental-permission'),
  '-': RUNS_NO_FILE,
  '--experimental-test-coverage': USE_COVERAGE,
  '--test': 'Leave it out: paralane starts a process for the files itself.',
  '--test-concurrency': 'Use --parallel.',
  '--test-shard': 'Use --shard.',
  '--test-rerun-failures': 'Use --failed.',
};

/** Options that can change the exit code or write a file, and that only Node's own runner can apply. */
const LEFT_TO_SCRIPT = ['--test-shard', '--test-rerun-failures', '--permission', '--experimental-permission'];

export interface NodeOptions {
  /** The names of the script's options that paralane can't apply. */
  readonly unapplied: readonly string[];
  /** Every value of an option, in order. */
  valuesOf(name: string): string[];
  /** The flags of every test process, each joined with its value. */
  readonly flags: readonly string[];
  /** The files, folders and globs that the script names. */
  readonly operands: readonly string[];
  /** The last value of any option, also of one that is no flag of the test processes. */
  valueOf(name: string): string | undefined;
}

const LONG_NAMES: Readonly<Record<string, string>> = { '-r': '--require', '-C': '--conditions' };

function split(args: readonly string[]): { flags: string[]; operands: string[] } {
  const [flags, operands, rest]: [string[], string[], string[]] = [[], [], [...args]];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (!arg.startsWith('-')) operands.push(arg);
    else if (!TAKES_VALUE.test(arg)) flags.push(arg);
    else if (rest.length > 0) flags.push(`${LONG_NAMES[arg] ?? arg}=${rest.shift()}`);
    else throw new UsageError(`Node's option ${arg} needs a value.`, { hint: `Write it as ${arg}=VALUE.` });
  }
  return { flags, operands };
}

/** Joins the options of the `test` script and those passed through. */
export function readNodeOptions(script: readonly string[], passThrough: readonly string[]): NodeOptions {
  const [adopted, passed] = [split(script), split(passThrough)];
  refusePassThrough(passed.flags, REFUSALS);
  const [stray] = passed.operands;
  if (stray !== undefined) {
    throw new UsageError(`"${stray}" is passed through, but is no option of Node.`, {
      hint: 'Files go before the --, and the value of an option after =.',
    });
  }
  const all = [...adopted.flags, ...passed.flags];
  const isHandledHere = (name: string): boolean => Object.hasOwn(REFUSALS, name) || name === '--test-global-setup';
  const valuesOf = (name: string): string[] =>
    all.filter((flag) => flag.startsWith(`${name}=`)).map((flag) => flag.slice(name.length + 1));
  const unapplied = all.map(optionName).filter((name) => LEFT_TO_SCRIPT.includes(name));
  // Without --permission, Node refuses the flags that grant something.
  const isGrant = (flag: string): boolean => /^--allow-(?!natives)/.test(flag) && /permission/.test(unapplied.join());
  return {
    unapplied,
    valuesOf,
    flags: all.filter((flag) => !isHandledHere(optionName(flag)) && !isGrant(flag)),
    operands: adopted.operands,
    valueOf: (name) => valuesOf(name).at(-1),
  };
}
