import { createRequire } from 'node:module';
import type { CallOptions, Options } from './config/options.js';
import { distPath } from './core/dist-path.js';
import { EnvVariables } from './core/env-variables.js';
import type { JsonFile, JsonReport } from './reporters/json.js';

export type { Condition } from './features/requirements/condition.js';
export { forbids, requires } from './features/requirements/requires.js';
export type { JsonFile, JsonReport, Options };
export { EnvVariables };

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
