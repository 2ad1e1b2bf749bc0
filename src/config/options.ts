// Every option, once. Flags, --help, the checks on a config, the Options type and the JSON Schema all come from here.
import { REQUIREMENT_KINDS, type RequirementKind } from '../core/requirement.js';
import { COVERAGE, driver, MEASURING } from '../features/coverage/options.js';
import { PHPUNIT } from '../runners/phpunit/paraunit-options.js';
import { RUNNER_NAMES } from '../runners/registry.js';
import { listOf, mapOf, objectOf, oneOrMore } from './collections.js';
import { globs, names, type OptionTable, toggle } from './option.js';
import * as is from './values.js';

const runner = is.oneOf(...RUNNER_NAMES);
const chunkSize = is.either(is.count(1), is.oneOf('auto'));
const word: is.Value<string> = {
  ...is.text('text'),
  schema: { type: 'string' },
  read: (value) => (typeof value === 'string' ? value : undefined),
};
const words = oneOrMore(word);
const env = mapOf<string | number | boolean, string>({
  expected: 'text, a number or a boolean',
  schema: { type: ['string', 'number', 'boolean'] },
  read: (value) => (['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined),
});
const outcome = is.oneOf('skip', 'fail');
const outcomeByKind = Object.fromEntries(
  REQUIREMENT_KINDS.map((kind) => [kind, { value: outcome, about: `the outcome of an unmet ${kind} requirement` }]),
) as Record<RequirementKind, { value: typeof outcome; about: string }>;

const nameList = (argument: string, about: string) => ({ value: names, argument, repeatable: true, about });
const file = (about: string) => ({ value: is.filePath, argument: 'FILE', about });
const time = (about: string) => ({ value: is.duration, argument: 'DURATION', about });
const shellCommand = (about: string) => ({ value: is.text('a shell command'), about });

const suite = objectOf({
  runner: { value: runner, about: 'the runner of this suite; detected when absent' },
  include: { value: globs, about: 'its test files; with none, the runner finds its own' },
  exclude: { value: globs, about: 'files to leave out' },
  env: { value: env, about: 'variables for its processes' },
  command: { value: listOf(word), about: 'for command and tap: a program and its arguments, with {file} for the test' },
  adopt: { value: is.text('a command line'), about: "a runner's command line, whose files and options are adopted" },
  passThrough: { value: words, about: "options for this suite's runner" },
  chunkSize: { value: chunkSize, about: 'the most files that one of its processes runs' },
});

const container = objectOf({
  image: { value: is.text('an image name'), about: 'the image to run in' },
  dockerfile: { value: is.filePath, about: 'a Dockerfile to build the image from' },
  engine: { value: is.text('docker, podman or a path'), about: 'docker, podman, or a path to either' },
  mounts: { value: oneOrMore(is.text('host:container[:ro]')), about: 'more mounts, each host:container[:ro]' },
  env: { value: env, about: 'variables inside the container' },
  args: { value: words, about: "more options for the engine's run command" },
});

const watch = objectOf({
  map: { value: mapOf(globs), about: 'from a source pattern to the test patterns that it affects' },
  ignore: { value: globs, about: 'files whose changes start no run' },
});

export const CHOOSING = {
  suites: { value: mapOf(suite), about: 'suites by name; detected when absent' },
  runner: { value: runner, argument: 'NAME', about: `${RUNNER_NAMES.join(', ')} (default: detected)` },
  testsuite: nameList('NAMES', 'only these suites'),
  excludeTestsuite: nameList('NAMES', 'all but these suites'),
  group: nameList('NAMES', 'only files in one of these groups'),
  excludeGroup: nameList('NAMES', 'no file in any of these groups'),
  testSuffix: nameList('SUFFIXES', 'only files that end so'),
  filter: { value: is.text('a pattern'), argument: 'PATTERN', short: '-t', about: 'only tests whose name matches' },
  changed: {
    value: is.either(is.onOff, is.text('a git ref')),
    argument: 'REF',
    bare: true,
    about: 'only files that the changes since REF affect (default: HEAD)',
  },
  failed: toggle('only files that failed last time'),
  cache: toggle('replay passes whose inputs are unchanged'),
  cacheTrust: { value: globs, about: 'test files to replay although they start subprocesses or use a server' },
  unmet: {
    value: is.either(outcome, objectOf(outcomeByKind)),
    argument: 'skip|fail',
    about: 'the outcome of an unmet requirement that names none (default: skip)',
  },
  passWithNoTests: toggle('finding no test is no error'),
  watch: { value: watch, about: 'what paralane watch reacts to' },
} as const satisfies OptionTable;

export const RUNNING = {
  parallel: {
    value: is.either(is.count(1, 1024), is.oneOf('auto')),
    argument: 'N|auto',
    about: 'pipelines; auto (the default) is one a core, and up to twice that while the CPU is idle',
  },
  chunkSize: {
    value: chunkSize,
    argument: 'N|auto',
    about: "the most files a process runs; auto keeps it while that is safe (default: the runner's own isolation)",
  },
  bootstrap: file('a file that every process loads before its tests'),
  passThrough: {
    value: words,
    argument: 'OPTION',
    repeatable: true,
    about: 'an option for the runner, like all after --',
  },
  sort: {
    value: is.oneOf('longest', 'name', 'random'),
    argument: 'ORDER',
    about: 'longest (the default: failed files, then the longest), name or random',
  },
  seed: { value: is.count(0), argument: 'N', about: 'the seed of a random order' },
  inOrder: toggle('run the files as named, in one process that is never retired'),
  timeout: time('the longest time with no test finishing (default: 300s)'),
  leakTimeout: time('how long a process may outlive its tests (default: 5s)'),
  setup: shellCommand('a shell command that runs once before all'),
  teardown: shellCommand('a shell command that runs once after all'),
  pipelineSetup: shellCommand("a shell command that runs before each pipeline's first file"),
  pipelineTeardown: shellCommand("a shell command that runs after each pipeline's last file"),
  container: {
    value: is.either(is.either(is.onOff, is.text('an image name')), container),
    argument: 'IMAGE',
    bare: true,
    about: 'run the pipelines in a kept container',
  },
  containerStop: toggle('remove the kept container'),
} as const satisfies OptionTable;

export const FAILING = {
  bail: {
    value: is.either(is.count(0), is.onOff),
    argument: 'N',
    bare: 1,
    about: 'stop after N failed files (default: 1)',
  },
  stopOnFailure: toggle('the same as --bail'),
  repeat: { value: is.count(1, 1_000_000), argument: 'N', about: 'run each file N times' },
  retries: {
    value: is.count(0, 1000),
    argument: 'N',
    about: 'rerun a failed file up to N times; a later pass is flaky',
  },
  retryOn: {
    value: oneOrMore(is.pattern),
    about: 'failures that earn up to 3 more tries; by default, database deadlocks',
  },
  failOnFlaky: toggle('fail the run when a file passed only on another try'),
  failOnLeak: toggle('fail a file whose process outlives its tests'),
  backtrace: toggle('show the native stack of a crash, through gdb or lldb'),
} as const satisfies OptionTable;

export const REPORTING = {
  reporter: {
    value: is.oneOf('progress', 'dots', 'spec', 'tap', 'github'),
    argument: 'NAME',
    about: 'progress (the default on a terminal), dots (elsewhere), spec, tap or github',
  },
  json: file('write a JSON report'),
  junit: file('write a JUnit XML report'),
  timeline: file('write a page that shows what each pipeline ran when'),
  notify: toggle('show the verdict in a desktop pop-up'),
  debug: toggle('show each process that starts and ends'),
} as const satisfies OptionTable;

export const SPREADING = {
  shard: { value: is.shard, argument: 'I/N', about: 'run the I-th of N parts' },
  timings: file('the durations that balance the shards; merge writes them'),
  blob: file('store results and coverage for paralane merge'),
  queue: { value: is.redisUrl, argument: 'URL', about: 'share the files with workers through Redis' },
  runId: {
    value: is.text('an id'),
    argument: 'ID',
    about: "keeps runs on one queue apart (default: the CI's build id)",
  },
  queueTimeout: time('the longest wait for a worker, for a run or for Redis (default: 60s)'),
} as const satisfies OptionTable;

export const COVERING = {
  coverage: { value: objectOf(COVERAGE), about: 'what paralane coverage measures and writes' },
  coverageDriver: { value: driver, argument: 'auto|ast|c8', about: MEASURING.driver.about },
} as const satisfies OptionTable;

/** What only a caller can say, since it leads to the config file or stands beside the flags. */
export const CALLING = {
  configuration: {
    value: is.filePath,
    argument: 'PATH',
    short: '-c',
    about: 'a config file, or its folder (default: found upward)',
  },
  filters: {
    value: oneOrMore(is.text('a file, a folder or part of a path')),
    about: 'files, folders or parts of paths',
  },
} as const satisfies OptionTable;

const OPTIONS = { ...CHOOSING, ...RUNNING, ...FAILING, ...REPORTING, ...SPREADING, ...COVERING, ...PHPUNIT } as const;

function misplaced(key: string): string | undefined {
  if (key === 'include' || key === 'exclude')
    return 'Put it in a suite under "suites" for test files, or under "coverage" for sources.';
  if (key === 'env' || key === 'command') return 'Put it in a suite under "suites".';
  return Object.hasOwn(COVERAGE, key) ? 'Put it under "coverage".' : undefined;
}

export const configOptions = objectOf({ $schema: { value: word, about: 'for editors' }, ...OPTIONS }, misplaced);
export const callOptions = objectOf({ ...CALLING, ...OPTIONS }, misplaced);

/** What a config file holds. */
export type Options = is.WrittenAs<typeof configOptions>;
/** What a command line or a call of `run()` holds. */
export type CallOptions = is.WrittenAs<typeof callOptions>;
/** Either of them, checked, with absolute paths and durations in milliseconds. */
export type Settings = is.ReadAs<typeof callOptions>;
