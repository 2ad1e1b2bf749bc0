import { createRequire } from 'node:module';
import type { CallOptions, Options } from './config/written.js';
import { distPath } from './core/dist-path.js';
import { EnvVariables as OWN_VARIABLES } from './core/env-variables.js';
import type { JsonFile, JsonReport } from './reporters/json.js';

export type { Condition } from './features/requirements/condition.js';
export { forbids, requires } from './features/requirements/requires.js';
export type { ReportEvent, Reporter } from './reporters/events.js';
export type { JsonFile, JsonReport, Options };

/** The names of the variables that a test process sees. */
export const EnvVariables = Object.freeze({
  ...OWN_VARIABLES,
  // Spelled out, since importing the table of runners would load them all into every test that imports paralane.
  JEST_WORKER_ID: 'JEST_WORKER_ID',
  VITEST_POOL_ID: 'VITEST_POOL_ID',
  MOCHA_WORKER_ID: 'MOCHA_WORKER_ID',
} as const);

export type RunOptions = CallOptions & {
  /** Where the search for a config starts, and where paths start from. */
  cwd?: string;
  /** Interrupts the run, as Ctrl-C does. */
  signal?: AbortSignal;
};

/** From 1 to PIPELINE_COUNT. It is 1 outside paralane, so that tests still run under their own runner. */
export function pipelineNumber(): number {
  return Number(process.env[EnvVariables.PIPELINE_NUMBER]) || 1;
}

/** Gives a paralane.config.js its types. */
export function defineConfig(options: Options): Options {
  return options;
}

/** Runs the tests, and prints only where `reporter` is given. Bad usage rejects; a failed test does not. */
export async function run({ cwd = process.cwd(), signal, ...options }: RunOptions = {}): Promise<JsonReport> {
  return createRequire(import.meta.url)(distPath('cli/api.cjs')).runFromApi(options, cwd, signal);
}
