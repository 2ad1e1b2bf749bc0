import type { Config } from '../../config/config.js';
import { withoutRunOnlyOptions } from '../../config/option.js';
import { type FileResult, fullName } from '../../core/results.js';
import { compareText } from '../../core/summary.js';
import type { TestFile } from '../../core/test-file.js';
import { plural } from '../../core/text.js';
import { UsageError } from '../../core/usage-error.js';
import { interruptionSignal } from '../../process/signals.js';
import type { Execute } from '../../run/command.js';
import type { Registry } from '../../run/hooks.js';
import { planOnly } from '../../run/planning.js';
import { runTests } from '../../run/run.js';
import { readHistory } from '../../storage/history.js';
import { type BisectResult, findPolluters, ranBefore } from './search.js';

const say = (line: string): unknown => process.stdout.write(`${line}\n`);

async function runnableFiles(config: Config, registry: Registry): Promise<TestFile[]> {
  const { files, unmet } = await planOnly(config, registry);
  return files.filter(({ id }) => !unmet.has(id)).sort((a, b) => compareText(a.id, b.id));
}

async function victimOf(config: Config, registry: Registry): Promise<TestFile> {
  const [victim, ...more] = await runnableFiles(config, registry);
  if (victim && more.every(({ path }) => path === victim.path)) return victim;
  const count = victim ? more.length + 1 : 'none';
  throw new UsageError(`bisect takes one file that can run, and "${config.filters[0]}" matches ${count}.`, {
    hint: 'Give its whole path. `paralane list` shows the files.',
  });
}

function describeFailure({ tests, reason }: FileResult): string {
  const failed = tests.find((test) => test.outcome === 'failed');
  return `  ${failed ? `${fullName(failed.name)}: ${failed.error?.message.split('\n')[0]}` : reason}`;
}

function describe(result: BisectResult, victim: string, command: (paths: string[]) => string): string[] {
  if (result.kind === 'never-fails')
    return [`No other file makes ${victim} fail. If it fails at random, try --repeat=20.`];
  if (result.kind === 'fails-alone') return [`${victim} fails by itself:`, describeFailure(result.failure)];
  if (result.kind === 'external-state') {
    return [
      `${victim} now fails by itself, so something outside the process was spoiled, such as a file or a database, by one of:`,
      ...result.suspects.map(({ path }) => `  ${path}`),
      'Reset that in "setup" in the config, which runs before each trial, and bisect again.',
    ];
  }
  const paths = result.polluters.map(({ path }) => path);
  return [
    `${paths.join(' and then ')} ${paths.length > 1 ? 'make' : 'makes'} ${victim} fail:`,
    describeFailure(result.failure),
    'To see it:',
    `  ${command([...paths, victim])}`,
  ];
}

/** Exits with 0 when it has named the cause. */
export const execute: Execute = async (given, { registry, rerunCommand }) => {
  const signal = interruptionSignal();
  const config: Config = {
    ...withoutRunOnlyOptions(given, registry.rows),
    bail: undefined,
    inOrder: true,
    parallel: 1,
    retries: 0,
    retryOn: [],
    repeat: 1,
  };
  const victim = await victimOf(config, registry);
  const planned = await runnableFiles({ ...config, filters: [], passWithNoTests: true }, registry);
  const all = planned.filter(({ path, suite }) => path !== victim.path && suite === victim.suite);

  let exitCode = 1;
  const trial = async (before: readonly TestFile[]): Promise<FileResult> => {
    const filters = [...before, victim].map((file) => file.absolutePath);
    const summary = await runTests({ ...config, filters }, registry, { listener() {}, signal });
    const result = summary.files.find(({ path }) => path === victim.path);
    if (summary.interrupted || !result) {
      exitCode = summary.exitCode;
      throw signal.reason;
    }
    const after = before.length > 1 ? `After ${plural(before.length, 'file')}` : `After ${before[0]?.path}`;
    say(`${before.length > 0 ? after : 'By itself'}: ${result.outcome}`);
    return result;
  };

  say(`Looking for the file that makes ${victim.path} fail.`);
  try {
    const result = await findPolluters({ likely: ranBefore(victim, all, readHistory(config.root)), all }, trial);
    say(`\n${describe(result, victim.path, (paths) => rerunCommand(paths, ['--in-order'])).join('\n')}`);
    return result.kind === 'found' ? 0 : 1;
  } catch (error) {
    if (signal.aborted) return exitCode;
    throw error;
  }
};
