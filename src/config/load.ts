import fs from 'node:fs';
import { UsageError } from '../core/usage-error.js';
import { objectOf } from './collections.js';
import type { Config } from './config.js';
import { locateProject } from './locate.js';
import { flagOf, type OptionSet, type OptionTable, rowsWhere } from './option.js';
import { enterPlugAndPlay } from './plug-n-play.js';
import { anyText, readValue, type Value } from './values.js';
import type { CallOptions } from './written.js';

type Layer = Readonly<Record<string, unknown>>;

export const rowsOf = (sets: readonly OptionSet[]): OptionTable => Object.assign({}, ...sets.map(({ rows }) => rows));

function freeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(freeze);
  return value;
}

/** Checks the options of a config file or of a caller, and has their JSON Schema. */
export function optionsIn(place: 'file' | 'call', rows: OptionTable): Value<unknown, Layer> {
  const misplaced = (key: string): string | undefined => {
    if (key === 'include' || key === 'exclude')
      return 'Put it in a suite under "suites" for test files, or under "coverage" for sources.';
    if (key === 'env' || key === 'command') return 'Put it in a suite under "suites".';
    const [parent] = rowsWhere(rows, ({ keys = {} }) => Object.hasOwn(keys, key));
    return parent && `Put it under "${parent.key}".`;
  };
  // These two lead to the config file or stand beside the flags, so only a caller can give them.
  const { configuration: _, filters: __, ...inFile } = rows;
  return objectOf(
    place === 'call' ? rows : { $schema: { value: anyText, about: 'for editors' }, ...inFile },
    misplaced,
  );
}

/** Spells out the shorthands of a layer, but for those that a layer above it gives anew. */
function expand(rows: OptionTable, layer: Layer, above: Layer = {}): Layer {
  const given = Object.keys(rows).filter((key) => key in layer && !(key in above));
  return Object.assign({}, ...given.map((key) => rows[key]?.implies?.(layer[key])), layer);
}

/** Joins a caller's options with the config file's. `command` is the one that was typed, if any was. */
export async function resolveConfig(
  sets: readonly OptionSet[],
  options: CallOptions,
  workingFolder: string,
  command?: string,
): Promise<Config> {
  if (!fs.existsSync(workingFolder)) throw new UsageError(`The working folder ${workingFolder} does not exist.`);
  // Only the native call gives names as they are stored: not `c:` for `C:`, nor a short name such as RUNNER~1.
  const cwd = fs.realpathSync.native(workingFolder);
  const rows = rowsOf(sets);
  const label = (keys: readonly string[]): string => {
    if (!command) return `"${keys.join('.')}" in the options`;
    return keys[0] === 'filters' ? 'A filter' : flagOf(keys.at(-1) ?? '');
  };
  const called = readValue(optionsIn('call', rows), options, { keys: [], base: cwd, label });
  const projectFiles = sets.flatMap(({ projectFile }) => projectFile ?? []);
  const project = locateProject(cwd, called.configuration as string | undefined, projectFiles);
  const { root, configFile, runnerFile } = project;
  enterPlugAndPlay(root);
  const written =
    configFile && (await (await import('./config-file.js')).readConfigFile(configFile, optionsIn('file', rows)));
  const [file, call] = [expand(rows, written || {}, called), expand(rows, called)];
  const both = { ...file, ...call };

  const config: Record<string, unknown> = { root, cwd, configFile, runnerFile };
  for (const [key, row] of Object.entries(rows)) config[row.as ?? key] = both[key] ?? row.default;
  for (const set of sets) Object.assign(config, set.derive?.({ file, call, both, project, command }));
  return freeze(config) as Config;
}
