// Puts paralane together from the tables of runners and features.
import type { Config } from '../config/config.js';
import { optionsIn, resolveConfig, rowsOf } from '../config/load.js';
import { options as runOptions } from '../config/options.js';
import type { CallOptions } from '../config/written.js';
import { FEATURES } from '../features/index.js';
import type { Registry } from '../run/hooks.js';
import { options as suiteOptions } from '../runners/options.js';
import { RUNNERS } from '../runners/registry.js';

const OPTION_SETS = [suiteOptions, runOptions, ...[...FEATURES, ...RUNNERS].flatMap(({ options }) => options ?? [])];

export const registry: Registry = {
  rows: rowsOf(OPTION_SETS),
  join: async (run) => (await Promise.all(FEATURES.map((feature) => feature.join?.(run)))).filter((hooks) => !!hooks),
};

export function loadConfig(options: CallOptions, workingFolder: string, command?: string): Promise<Config> {
  return resolveConfig(OPTION_SETS, options, workingFolder, command);
}

/** The JSON Schema of the options that a config file or a caller may give. */
export const schemaOf = (place: 'file' | 'call'): object => optionsIn(place, registry.rows).schema;
