import type { OptionTable } from '../config/option.js';
import { CALLING, CHOOSING, COVERING, FAILING, REPORTING, RUNNING, SPREADING } from '../config/options.js';
import { FORMATS, MEASURING } from '../features/coverage/options.js';
import type { Execute, Register } from '../run/command.js';
import { PHPUNIT } from '../runners/phpunit/paraunit-options.js';

interface Described {
  readonly about: string;
}

/** A command that works on a project. */
export interface ProjectCommand extends Described {
  /** Its positional arguments, as commander writes them. */
  readonly operands?: string;
  /** Under their headings in --help. */
  readonly options: Readonly<Record<string, OptionTable>>;
  readonly examples: readonly (readonly [args: string, about: string])[];
  /** It starts no test, so it needs no container. */
  readonly local?: boolean;
  load(): Promise<{ execute: Execute }>;
}

/** A command that takes no config, and defines its own subcommands. */
interface ParentCommand extends Described {
  loadSubcommands(): Promise<{ register: Register }>;
}

const RUN_OPTIONS = {
  'Choosing tests:': { ...CALLING, ...CHOOSING },
  'Running:': RUNNING,
  'When tests fail:': { ...FAILING, ...PHPUNIT },
  'Reports:': REPORTING,
  'Several machines:': SPREADING,
};
const COVERAGE_OPTIONS = { 'Coverage formats:': FORMATS, 'What coverage measures:': { ...MEASURING, ...COVERING } };

export const COMMANDS = {
  run: {
    about: 'run the tests (the default command)',
    operands: '[filter...]',
    options: RUN_OPTIONS,
    examples: [
      ['', 'run what the project has'],
      ['user test/api', 'files with "user" in their path, and a folder'],
      ['--chunk-size=auto', 'keep each process for as long as that is safe'],
      ['--parallel=4 --bail', 'four pipelines; stop at the first failed file'],
      ['-- --test-only', "pass an option to the project's runner"],
      ['coverage --text', 'run, and show merged coverage'],
    ],
    load: () => import('../run/execute.js'),
  },
  coverage: {
    about: 'run the tests and write merged coverage',
    operands: '[filter...]',
    options: { ...COVERAGE_OPTIONS, ...RUN_OPTIONS },
    examples: [
      ['coverage --text --html=coverage', 'a table, and pages to browse'],
      ['coverage --lcov=lcov.info --lines=90', 'fail below 90% of lines'],
    ],
    load: () => import('../run/execute.js'),
  },
  list: {
    about: 'print the planned files, and run nothing',
    operands: '[filter...]',
    options: RUN_OPTIONS,
    examples: [
      ['list --group=slow', 'the files of one group'],
      ['list --json=plan.json', 'the plan, with skips and their reasons'],
    ],
    load: () => import('./list.js'),
  },
  watch: {
    about: 'rerun what each change affects',
    operands: '[filter...]',
    options: RUN_OPTIONS,
    examples: [['watch --notify', 'show each verdict on the desktop']],
    load: () => import('../features/watch/command.js'),
  },
  bisect: {
    about: 'name the file that makes this one fail',
    operands: '<file>',
    options: RUN_OPTIONS,
    examples: [['bisect test/order.test.js', 'search the files that ran before it']],
    load: () => import('../features/bisect/command.js'),
  },
  merge: {
    about: 'join shards into one verdict, report and coverage',
    operands: '<blob...>',
    options: {
      'Merging:': { ...CALLING, timings: SPREADING.timings, failOnFlaky: FAILING.failOnFlaky },
      'Reports:': REPORTING,
      ...COVERAGE_OPTIONS,
    },
    examples: [['merge blobs --junit=junit.xml --lcov=lcov.info', 'every blob in a folder']],
    local: true,
    load: () => import('../features/shards/command.js'),
  },
  worker: {
    about: 'take files from a shared queue',
    options: { ...RUN_OPTIONS, ...COVERAGE_OPTIONS },
    examples: [['worker --queue=redis://ci-redis:6379', 'join the run of this CI build']],
    load: () => import('../features/queue/command.js'),
  },
  init: {
    about: 'detect the runner and write a minimal config',
    options: { 'Options:': { ...CALLING, runner: CHOOSING.runner } },
    examples: [['init', 'write paralane.config.json']],
    local: true,
    load: () => import('./init.js'),
  },
  projects: {
    about: 'manage the projects that the daemon watches',
    loadSubcommands: () => import('../features/daemon/projects-command.js'),
  },
  daemon: {
    about: 'watch several projects in the background',
    loadSubcommands: () => import('../features/daemon/command.js'),
  },
} as const satisfies Record<string, ProjectCommand | ParentCommand>;

export type CommandName = keyof typeof COMMANDS;

export function isCommand(word: string | undefined): word is CommandName {
  return word !== undefined && Object.hasOwn(COMMANDS, word);
}
