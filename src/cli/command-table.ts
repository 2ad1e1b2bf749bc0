import { RUN_HEADINGS } from '../config/options.js';
import { FEATURES } from '../features/index.js';
import type { Command, ProjectCommand } from '../run/command.js';

export const RUN: ProjectCommand = {
  about: 'run the tests (the default command)',
  operands: '[filter...]',
  options: RUN_HEADINGS,
  examples: [
    ['', 'run what the project has'],
    ['user test/api', 'files with "user" in their path, and a folder'],
    ['test/cart.test.js:12', 'the test at that line'],
    ['--fast', 'share processes, and split long files'],
    ['--parallel=4 --bail', 'four pipelines; stop at the first failed file'],
    ['-- --test-only', "pass an option to the project's runner"],
    ['coverage --text', 'run, and show merged coverage'],
  ],
  ownsTerminal: true,
  load: () => import('../run/execute.js'),
};

export const COMMANDS: Readonly<Record<string, Command>> = {
  run: RUN,
  list: {
    about: 'print the planned files, and run nothing',
    operands: '[filter...]',
    options: [['Listing:', 'tests'], ...RUN_HEADINGS],
    examples: [
      ['list --tests test/api', 'each test of the files in a folder'],
      ['list --group=slow', 'the files of one group'],
      ['list --json=plan.json', 'the plan, with skips and their reasons'],
    ],
    load: () => import('./list.js'),
  },
  init: {
    about: 'detect the runner and write a minimal config',
    options: [['Options:', 'configuration', 'runner']],
    examples: [['init', 'write paralane.config.json']],
    local: true,
    load: () => import('./init.js'),
  },
  ...Object.fromEntries(FEATURES.flatMap(({ commands = {} }) => Object.entries(commands))),
  completion: {
    about: 'print a completion script for bash, zsh or fish',
    operands: '<shell>',
    loadSubcommands: () => import('./completion-command.js'),
  },
};

export function commandNamed(name: string | undefined): Command | undefined {
  return name !== undefined && Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
}
