// What the rest of paralane asks of the table of runners.
import * as TABLE from './index.js';
import type { Runner } from './runner.js';

export type RunnerName = keyof typeof TABLE;

export const RUNNERS = Object.entries(TABLE).map(([name, runner]) => ({ ...runner, name: name as RunnerName }));
export const RUNNER_NAMES: readonly RunnerName[] = RUNNERS.map(({ name }) => name);

/** The runner of a project that shows no sign of another. */
export const DEFAULT_RUNNER: RunnerName = 'node';
/** The runner of a suite that has a `command` and names no runner. */
export const COMMAND_RUNNER: RunnerName = 'command';

/** The variables that runners set in their test processes. */
export const RUNNER_VARIABLES = RUNNERS.flatMap(({ variables = [] }) => variables);

/** The config has checked the name already. */
export const runnerNamed = (name: string): Runner => RUNNERS.find((runner) => runner.name === name) as Runner;

/** Whether some runner takes settings from a file of this name in the project's root. */
export function isRunnerSettings(fileName: string): boolean {
  return RUNNERS.some(({ configFile, relatedFiles }) => configFile?.test(fileName) || relatedFiles?.test(fileName));
}
