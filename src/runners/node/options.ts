import { UsageError } from '../../core/usage-error.js';
import { optionName, type Refusals, refusePassThrough } from '../refuse.js';

/** Node's options that take the next word as their value. V8's own take theirs only after `=`. */
const TAKES_VALUE =
  /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|disable-warning|unhandled-rejections|redirect-warnings|title|icu-data-dir|dns-result-order|max-http-header-size|localstorage-file|openssl-config|input-type|watch-path|experimental-(default-type|config-file|test-isolation|test-tag-filter)|test-(name-pattern|skip-pattern|concurrency|timeout|shard|isolation|global-setup|rerun-failures|random-seed|reporter(-destination)?|coverage-(include|exclude|lines|branches|functions))))$/;

const USE_COVERAGE = 'Use the command: paralane coverage --text';
const RUNS_NO_FILE = 'With it, Node would not run the test file.';
const WAITS = 'It would hold every process until a debugger comes. Debug one file with: node --inspect-brk FILE';
const alike = (names: readonly string[], hint: string): Refusals =>
  Object.fromEntries(names.map((name) => [name, hint]));

/** What paralane does itself. In the `test` script these are left out, and passed through they are refused. */
const REFUSALS: Refusals = {
  ...alike(['--watch', '--watch-path', '--watch-preserve-output'], 'Use the command: paralane watch'),
  ...alike(['--test-reporter', '--test-reporter-destination'], 'Use --reporter, --json or --junit.'),
  ...alike(['--test-isolation', '--experimental-test-isolation'], 'Use --chunk-size=auto to share processes.'),
  ...alike(
    ['include', 'exclude', 'include-all', 'lines', 'branches', 'functions'].map((name) => `--test-coverage-${name}`),
    USE_COVERAGE,
  ),
  ...alike(
    ['-e', '--eval', '-p', '--print', '-c', '--check', '-i', '--interactive', '--run', '--input-type'],
    RUNS_NO_FILE,
  ),
  ...alike(['-v', '--version', '-h', '--help', '--v8-options', '--completion-bash', '--', '-'], RUNS_NO_FILE),
  ...alike(['--inspect-brk', '--inspect-wait'], WAITS),
  ...alike(['--permission', '--experimental-permission'], 'A test process must be able to write its results.'),
  '--experimental-test-coverage': USE_COVERAGE,
  '--test': 'Leave it out: paralane starts a process for the files itself.',
  '--test-concurrency': 'Use --parallel.',
  '--test-shard': 'Use --shard.',
  '--test-rerun-failures': 'Use --failed.',
};

export interface NodeOptions {
  /** For every test process, each as one word. */
  readonly flags: readonly string[];
  /** Files, folders and globs. */
  readonly operands: readonly string[];
  /** The last value of any option, also of one that is no flag of the test processes. */
  valueOf(name: string): string | undefined;
}

const LONG_NAMES: Readonly<Record<string, string>> = { '-r': '--require', '-C': '--conditions' };

function split(words: readonly string[]): { flags: string[]; operands: string[] } {
  const [flags, operands, rest]: [string[], string[], string[]] = [[], [], [...words]];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (!word.startsWith('-')) operands.push(word);
    else if (!TAKES_VALUE.test(word)) flags.push(word);
    else if (rest.length > 0) flags.push(`${LONG_NAMES[word] ?? word}=${rest.shift()}`);
    else throw new UsageError(`Node's option ${word} needs a value.`, { hint: `Write it as ${word}=VALUE.` });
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
  return {
    flags: all.filter((flag) => !isHandledHere(optionName(flag))),
    operands: adopted.operands,
    valueOf: (name) => all.findLast((flag) => flag.startsWith(`${name}=`))?.slice(name.length + 1),
  };
}
