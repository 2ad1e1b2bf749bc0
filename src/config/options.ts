// The options of every run. Runners and features have theirs in their own folders.

import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../core/usage-error.js';
import { oneOrMore } from './collections.js';
import { file, globs, type Layers, nameList, optionSet, time, toggle, under } from './option.js';
import * as is from './values.js';

/** The sections of --help that every command which runs tests has. */
export const HEADINGS = {
  choosing: 'Choosing tests:',
  running: 'Running:',
  failing: 'When tests fail:',
  debugging: 'Finding out why:',
  reports: 'Reports:',
  machines: 'Several machines:',
} as const;

export const RUN_HEADINGS = Object.values(HEADINGS);

export const chunkSize = is.either(is.count(1), is.oneOf('auto'));

const shellCommand = (about: string) =>
  ({ value: is.text('a shell command'), about, effects: { verdict: true, workers: 'own', rerun: true } }) as const;
const report = (about: string) =>
  ({ ...file(about), writes: 'file', effects: { verdict: false, workers: 'typed', rerun: false } }) as const;

const pipedReport = (about: string) => ({ ...report(`${about}; - is stdout`), value: is.filePathOrStdout });

const SCREEN_REPORTERS = ['progress', 'dots', 'spec', 'tap', 'github'] as const;
/** A slash or a dot tells the path of a module from a misspelt name. */
const modulePath = is.refine(is.text('the path of a module'), (value, place) =>
  /[./\\]/.test(value) ? is.filePath.read(value, place) : undefined,
);

const CHOOSING = under(HEADINGS.choosing, {
  configuration: {
    value: is.filePath,
    argument: 'PATH',
    short: '-c',
    about: 'a config file, or its folder (default: found upward)',
    effects: { verdict: false, workers: 'own', rerun: true },
  },
  filters: {
    value: oneOrMore(is.text('a file, a folder or part of a path')),
    default: [],
    about: 'files, folders or parts of paths',
    effects: { verdict: false, workers: 'own', rerun: false },
  },
  testsuite: {
    ...nameList('NAMES', 'only these suites'),
    effects: { verdict: false, workers: 'imposed', rerun: true },
  },
  excludeTestsuite: {
    ...nameList('NAMES', 'all but these suites'),
    effects: { verdict: false, workers: 'imposed', rerun: true },
  },
  group: {
    ...nameList('NAMES', 'only files in one of these groups'),
    effects: { verdict: true, workers: 'imposed', rerun: true },
  },
  excludeGroup: {
    ...nameList('NAMES', 'no file in any of these groups'),
    effects: { verdict: true, workers: 'imposed', rerun: true },
  },
  testSuffix: {
    ...nameList('SUFFIXES', 'only files that end so'),
    effects: { verdict: false, workers: 'ignored', rerun: true },
  },
  filter: {
    value: is.text('a pattern'),
    argument: 'PATTERN',
    short: '-t',
    about: 'only tests whose name matches',
    effects: { verdict: true, workers: 'imposed', rerun: true },
  },
  passWithNoTests: {
    ...toggle('finding no test is no error'),
    effects: { verdict: false, workers: 'ignored', rerun: true },
  },
});

const RUNNING = under(HEADINGS.running, {
  fast: {
    ...toggle(
      'all of the speed: --chunk-size=auto --keep-dependencies --split; paralane verify checks a suite under it',
    ),
    implies: (isOn) => (isOn ? { chunkSize: 'auto', keepDependencies: true, split: true } : {}),
    // The options that it stands for have the effects.
    effects: { verdict: false, workers: 'own', rerun: true },
  },
  parallel: {
    value: is.either(is.count(1, 1024), is.oneOf('auto')),
    argument: 'N|auto',
    default: 'auto',
    about: 'pipelines; auto (the default) is one a core, and up to twice that while the CPU is idle',
    effects: { verdict: false, workers: 'own', rerun: true },
  },
  chunkSize: {
    value: chunkSize,
    argument: 'N|auto',
    about: "the most files a process runs; auto keeps it while that is safe (default: the runner's own isolation)",
    // Workers get each suite's chunk size with the plan.
    effects: { verdict: true, workers: 'own', rerun: true },
  },
  keepDependencies: {
    ...toggle('under Jest and AVA, a process keeps node_modules loaded between files'),
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  split: {
    value: is.either(is.onOff, is.duration),
    argument: 'DURATION',
    bare: true,
    default: false,
    about: 'run a file that last took longer than this in parts (default: any file that would set the pace)',
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  bootstrap: {
    ...file('a file that every process loads before its tests'),
    effects: { verdict: true, workers: 'compared', rerun: true },
  },
  passThrough: {
    value: oneOrMore(is.anyText),
    argument: 'OPTION',
    repeatable: true,
    default: [],
    about: 'an option for the runner, like all after --',
    effects: { verdict: true, workers: 'compared', rerun: true },
  },
  sort: {
    value: is.oneOf('longest', 'name', 'random'),
    argument: 'ORDER',
    default: 'longest',
    about: 'longest (the default: failed files, then the longest), name or random',
    effects: { verdict: false, workers: 'own', rerun: true },
  },
  seed: {
    value: is.count(0),
    argument: 'N',
    about: 'the seed of a random order',
    effects: { verdict: false, workers: 'own', rerun: true },
  },
  inOrder: {
    ...toggle('run the files as named, in one process that is never retired'),
    effects: { verdict: true, workers: 'ignored', rerun: false },
  },
  timeout: {
    ...time('the longest time with no test finishing (default: 300s)'),
    as: 'timeoutMs',
    default: 300_000,
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  leakTimeout: {
    ...time('how long a process may outlive its tests (default: 5s)'),
    as: 'leakTimeoutMs',
    default: 5000,
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  setup: shellCommand('a shell command that runs once before all'),
  teardown: shellCommand('a shell command that runs once after all'),
  pipelineSetup: shellCommand("a shell command that runs before each pipeline's first file"),
  pipelineTeardown: shellCommand("a shell command that runs after each pipeline's last file"),
});

const FAILING = under(HEADINGS.failing, {
  bail: {
    value: is.refine(is.either(is.count(0), is.onOff), Number),
    argument: 'N',
    bare: 1,
    about: 'stop after N failed files (default: 1)',
    effects: { verdict: false, workers: 'imposed', rerun: true },
  },
  stopOnFailure: {
    ...toggle('the same as --bail'),
    implies: (isOn) => ({ bail: Number(isOn) }),
    effects: { verdict: false, workers: 'own', rerun: true },
  },
  repeat: {
    value: is.count(1, 1_000_000),
    argument: 'N',
    default: 1,
    about: 'run each file N times',
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  retries: {
    value: is.count(0, 1000),
    argument: 'N',
    default: 0,
    about: 'rerun a failed file up to N times; a later pass is flaky',
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  retryOn: {
    value: oneOrMore(is.pattern),
    about: 'failures that earn up to 3 more tries; by default, database deadlocks',
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  quarantine: {
    value: globs,
    default: [],
    about: 'test files whose failures are shown, and neither fail nor stop the run',
    effects: { verdict: false, workers: 'imposed', rerun: true },
  },
  failOnFlaky: {
    ...toggle('fail the run when a file passed only on another try'),
    effects: { verdict: true, workers: 'ignored', rerun: true },
  },
  failOnLeak: {
    ...toggle('fail a file whose process outlives its tests'),
    effects: { verdict: true, workers: 'inherited', rerun: true },
  },
  backtrace: {
    ...toggle('show the native stack of a crash, through gdb or lldb'),
    effects: { verdict: false, workers: 'inherited', rerun: true },
  },
});

const REPORTS = under(HEADINGS.reports, {
  reporter: {
    value: is.either(is.oneOf(...SCREEN_REPORTERS), modulePath),
    argument: 'NAME|PATH',
    about:
      'progress (the default on a terminal), dots (elsewhere), spec, tap, github, or a module that gets each event',
    implies: (value) => (path.isAbsolute(value as string) ? { reporterModule: value } : {}),
    effects: { verdict: false, workers: 'own', rerun: true },
  },
  reporterModule: {
    value: is.filePath,
    about: 'a module that gets each event, beside the reporter on the screen',
    effects: { verdict: false, workers: 'ignored', rerun: false },
  },
  json: pipedReport('write a JSON report'),
  junit: pipedReport('write a JUnit XML report'),
  events: pipedReport('write a JSON line for each event, as it happens'),
  htmlReport: report('write one page with the verdict, the failures, every test and the timeline'),
  timeline: report('write a page that shows what each pipeline ran when'),
  notify: {
    ...toggle('show the verdict in a desktop pop-up'),
    effects: { verdict: false, workers: 'own', rerun: false },
  },
  debug: {
    ...toggle('show each process that starts and ends'),
    effects: { verdict: false, workers: 'own', rerun: true },
  },
});

const LISTING = {
  tests: {
    ...toggle('print a line for each test, and run none'),
    effects: { verdict: false, workers: 'ignored', rerun: false },
  },
} as const;

const ROWS = { ...LISTING, ...CHOOSING, ...RUNNING, ...FAILING, ...REPORTS };
type Given = Layers<typeof ROWS>;

/** A random order always has a seed, and a seed asks for a random order. */
function orderOf({ file, call, both }: Given): { sort: 'longest' | 'name' | 'random'; seed: number | undefined } {
  const sortOf = ({ sort, seed }: Given['file']) => sort ?? (seed === undefined ? undefined : 'random');
  const sort = sortOf(call) ?? sortOf(file) ?? 'longest';
  if (sort === 'random') return { sort, seed: both.seed ?? Math.floor(Math.random() * 2 ** 31) };
  if (call.seed === undefined) return { sort, seed: undefined };
  throw new UsageError(`--seed has no effect with --sort=${sort}.`, { hint: 'Use it with --sort=random.' });
}

/** How many reports are to go to stdout, by a config or by options as they were given. */
export function countStdoutReports(settings: Partial<Record<'json' | 'junit' | 'events', unknown>>): number {
  return [settings.json, settings.junit, settings.events].filter((target) => target === is.STDOUT).length;
}

export const options = optionSet(ROWS, (given) => {
  const { file, call, both } = given;
  if (both.bootstrap && !(fs.existsSync(both.bootstrap) && fs.statSync(both.bootstrap).isFile())) {
    throw new UsageError(`The bootstrap file ${both.bootstrap} does not exist.`, {
      hint: 'A path starts from the working folder on the command line, and from the project root in a config.',
    });
  }
  if (countStdoutReports(both) > 1) {
    throw new UsageError('Only one report can go to stdout.', { hint: 'Give the others a file each.' });
  }
  // Asking for a suite or a group on the command line brings it back from the config's exclusions.
  const unless = (asked: readonly string[] = [], excluded: readonly string[] = []): readonly string[] =>
    excluded.filter((name) => !asked.includes(name));
  return {
    excludeTestsuite: call.excludeTestsuite ?? unless(call.testsuite, file.excludeTestsuite),
    excludeGroup: call.excludeGroup ?? unless(call.group, file.excludeGroup),
    passThrough: [...(file.passThrough ?? []), ...(call.passThrough ?? [])] as readonly string[],
    /** What the caller has given, as opposed to what the project's config sets for every run. */
    called: { passThrough: call.passThrough ?? [], groups: [...(call.group ?? []), ...(call.excludeGroup ?? [])] },
    bail: both.bail || undefined,
    reporter: [call, file].map(({ reporter }) => SCREEN_REPORTERS.find((name) => name === reporter)).find(Boolean),
    ...orderOf(given),
  };
});
