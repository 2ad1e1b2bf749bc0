// The settings and files that every test file of a suite depends on, in addition to its own inputs.

import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import { rowsWhere } from '../../config/option.js';
import { distPath } from '../../core/dist-path.js';
import type { RunContext } from '../../run/context.js';
import { isRunnerSettings, runnerNamed } from '../../runners/registry.js';
import type { Suite } from '../../runners/runner.js';
import { splitTestFilters } from '../../runners/test-filters.js';
import { hash } from '../../storage/hash.js';
import { portableJson } from './stored-paths.js';

const LOCKFILE =
  /^(package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|\.pnp\.(cjs|data\.json)|pnpm-lock\.yaml|bun\.lockb?|composer\.lock)$/;
/** Runners and transformers read these in a process of their own, or before the probe starts. */
const TOOL_CONFIG = /^(package\.json|composer\.json|tsconfig.*\.json|\.(c8rc|nycrc)\b.*)$/;

/** The fields that format 1 put in the key of a pass, in its order. Later options count where they differ from their default. */
const FORMAT_1_FIELDS =
  `root configFile phpunitFile runner group excludeGroup filter bootstrap passThrough unmet chunkSize
  inOrder stopOn phpunitArgs repeat retries retryOn failOnFlaky timeoutMs leakTimeoutMs failOnLeak setup teardown
  pipelineSetup pipelineTeardown container`.split(/\s+/);

const isLockfile = (name: string): boolean => LOCKFILE.test(name);
const isSettings = (name: string): boolean => isLockfile(name) || TOOL_CONFIG.test(name) || isRunnerSettings(name);

function filesIn(folder: string, isWanted: (name: string) => boolean): string[] {
  try {
    return fs.readdirSync(folder).flatMap((name) => (isWanted(name) ? path.join(folder, name) : []));
  } catch {
    return [];
  }
}

/** A package of a monorepo has its lockfile further up. */
function lockfilesAbove(folder: string): string[] {
  const parent = path.dirname(folder);
  if (parent === folder || fs.existsSync(path.join(folder, '.git'))) return [];
  const own = fs.existsSync(path.join(parent, 'package.json')) ? filesIn(parent, isLockfile) : [];
  return [...own, ...lockfilesAbove(parent)];
}

/** The files that options name, such as `.env` in `--env-file=.env`. */
function filesInOptions(root: string, args: readonly string[]): string[] {
  const OPTION = /^--(env-file(?:-if-exists)?|test-global-setup|config|tsconfig|experimental-config-file)(?:=(.*))?$/;
  return args.flatMap((arg, at) => {
    const match = OPTION.exec(arg);
    const value = match && (match[2] ?? args[at + 1]);
    return value && fs.existsSync(path.resolve(root, value)) ? path.resolve(root, value) : [];
  });
}

/** The files that every test of a suite depends on, though none may read them. */
export function commonFiles(config: Config, suite: Suite): string[] {
  const { root, configFile = [], runnerFile = [], bootstrap = [] } = config;
  const args = [...(suite.script?.args ?? []), ...suite.passThrough, ...config.passThrough];
  const folder = path.join(root, suite.cwd ?? '');
  const found = [
    filesIn(root, isSettings),
    lockfilesAbove(root),
    filesIn(folder, isSettings),
    filesInOptions(folder, args),
  ];
  return [...new Set([...found, configFile, runnerFile, bootstrap].flat())].filter((file) => fs.existsSync(file));
}

const splitPassThrough = (config: Config, suite: Suite) =>
  splitTestFilters([...suite.passThrough, ...config.passThrough]);

/** A hash of the settings that decide what a suite's files load. It holds no path of this checkout. */
export function loadSettingsHash(
  config: Config,
  suite: Suite,
  common: readonly string[],
  extraSettings?: string,
): string {
  const { runner, env, command, script } = suite;
  const names = common.map((file) => path.relative(config.root, file)).sort();
  const chosenEnv = Object.entries(env).filter(([name]) => !name.startsWith('PARALANE_'));
  const { others } = splitPassThrough(config, suite);
  const extras = [suite.cwd ?? [], extraSettings ?? []].flat();
  return hash(portableJson(config.root, [runner, chosenEnv, command, script, names, others, ...extras]));
}

/** A hash of the options that choose among a file's tests. Empty if there are none. */
export function testFilterHash(config: Config, suite: Suite): string {
  const { hasOwnGroups } = runnerNamed(suite.runner);
  const groups = hasOwnGroups ? [...config.group, ...config.excludeGroup.map((name) => `!${name}`)] : [];
  const args = [config.filter ?? [], groups, splitPassThrough(config, suite).filters].flat();
  return args.length > 0 ? hash(JSON.stringify(args)) : '';
}

/**
 * Two hashes of the settings under which a pass is valid: one that is the same in any checkout, and the one under which
 * format 1 stored passes, which holds the root's path. `more` is whatever else the caller knows to matter.
 */
export function settingsKeysOf({ config, rows }: RunContext, suite: Suite, more: unknown): [string, string] {
  const read = (field: string): unknown => config[field as keyof Config];
  const changed = rowsWhere(rows, ({ effects }) => effects.verdict).filter((row) => read(row.as) !== row.default);
  const fields = new Set([...FORMAT_1_FIELDS, ...changed.map(({ as }) => as)]);
  const options = [...fields].map((field) => [field, read(field)]);
  const { version } = JSON.parse(fs.readFileSync(distPath('../package.json'), 'utf8'));
  const settings = [version, process.version, process.platform, process.arch, options, suite, more];
  return [hash(portableJson(config.root, settings)), hash(JSON.stringify(settings))];
}
