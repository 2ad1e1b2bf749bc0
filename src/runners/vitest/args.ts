import { CannotSplit, optionName, type Refusals, refusalsFor, refusePassThrough } from '../refuse.js';

const REFUSALS: Refusals = {
  ...refusalsFor('Use `paralane watch`.', '--watch', '-w', '--standalone'),
  ...refusalsFor('Use --parallel.', '--maxWorkers', '--minWorkers', '--fileParallelism', '--no-fileParallelism'),
  ...refusalsFor('Use `paralane coverage`.', '--coverage', '--coverage.enabled'),
  ...refusalsFor("Use paralane's --reporter, --json or --junit.", '--reporter', '--outputFile'),
  ...refusalsFor("Use paralane's --changed or --failed.", '--changed', '--sinceLastRun', '--lastFailed'),
  ...refusalsFor("Use paralane's --shard and `paralane merge`.", '--shard', '--mergeReports'),
  ...refusalsFor("Use paralane's --bail.", '--bail'),
  ...refusalsFor('Run Vitest itself for that.', '--ui', '--open', '--api', '--browser', '--browser.enabled'),
  ...refusalsFor('Give it before the --: paralane --inspect-brk FILE', '--inspect', '--inspectBrk'),
  ...refusalsFor('Run Vitest itself for that.', '--clearCache', '--listTags'),
  ...refusalsFor('Run Vitest itself for that.', '--help', '-h', '--version', '-v'),
};

const TEST_COMMANDS = ['run', 'watch', 'dev'];
const OTHER_COMMANDS = ['bench', 'list', 'init', 'related'];
/** With one of these, Vitest does other work than running its tests. */
const OTHER_WORK = refusalsFor('', '--mergeReports', '--listTags', '--clearCache', '--help', '-h', '--version', '-v');

/** Checks the arguments for Vitest, and returns them without a subcommand such as `run`. */
export function vitestArgs(script: readonly string[], passThrough: readonly string[]): string[] {
  refusePassThrough(passThrough, REFUSALS);
  const [command = ''] = script;
  const other = OTHER_COMMANDS.includes(command)
    ? command
    : script.map(optionName).find((name) => Object.hasOwn(OTHER_WORK, name));
  if (other) {
    throw new CannotSplit(`The test script calls "vitest ${other}", which paralane can't split.`, {
      hint: 'Declare a suite with "runner": "vitest" in paralane.config.json.',
    });
  }
  return [...script.slice(TEST_COMMANDS.includes(command) ? 1 : 0), ...passThrough];
}
