import { UsageError } from '../../core/usage-error.js';
import { type Refusals, refusalsFor, refusePassThrough } from '../refuse.js';

const REFUSALS: Refusals = {
  ...refusalsFor('Use `paralane watch`.', '--watch', '-w', '--standalone'),
  ...refusalsFor('Use --parallel.', '--maxWorkers', '--minWorkers', '--fileParallelism', '--no-fileParallelism'),
  ...refusalsFor('Use `paralane coverage`.', '--coverage', '--coverage.enabled'),
  ...refusalsFor("Use paralane's --reporter, --json or --junit.", '--reporter', '--outputFile'),
  ...refusalsFor("Use paralane's --changed.", '--changed'),
  ...refusalsFor("Use paralane's --shard and `paralane merge`.", '--shard', '--mergeReports'),
  ...refusalsFor("Use paralane's --bail.", '--bail'),
  ...refusalsFor('Run Vitest itself for that.', '--ui', '--open', '--api', '--browser', '--browser.enabled'),
  ...refusalsFor('Run Vitest itself for that.', '--inspect', '--inspectBrk', '--clearCache', '--listTags'),
  ...refusalsFor('Run Vitest itself for that.', '--help', '-h', '--version', '-v'),
};

const TEST_COMMANDS = ['run', 'watch', 'dev'];
const OTHER_COMMANDS = ['bench', 'list', 'init'];

/** Checks the arguments for Vitest, and returns them without a subcommand such as `run`. */
export function vitestArgs(script: readonly string[], passThrough: readonly string[]): string[] {
  refusePassThrough(passThrough, REFUSALS);
  const [command = ''] = script;
  if (OTHER_COMMANDS.includes(command)) {
    throw new UsageError(`The test script calls "vitest ${command}", which runs no tests.`, {
      hint: 'Declare a suite with "runner": "vitest" in paralane.config.json.',
    });
  }
  return [...script.slice(TEST_COMMANDS.includes(command) ? 1 : 0), ...passThrough];
}
