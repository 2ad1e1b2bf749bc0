import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { OpenRequest } from '../protocol.js';
import { type GlobalConfig, type JestPackages, type ProjectConfig, usesJestRunner } from './packages.js';
import { findUnsupported, type Unsupported } from './unsupported.js';
import { argsFromWrapper } from './wrapper.js';

interface Argv extends Record<string, unknown> {
  config?: string;
  projects?: string[];
  selectProjects?: string[];
  ignoreProjects?: string[];
}

interface JestConfigExports {
  readConfigs(argv: Argv, projects: string[]): Promise<{ globalConfig: GlobalConfig; configs: ProjectConfig[] }>;
  readInitialOptions?(config?: string): Promise<{ config: { maxWorkers?: unknown }; configPath: string | null }>;
}

export interface Configs {
  readonly globalConfig: GlobalConfig;
  readonly projects: readonly ProjectConfig[];
  readonly configFile?: string;
  readonly workerLimit?: number;
  readonly unsupported: Unsupported;
  readonly passesWithNoTests: boolean;
  /** Whether `--color` or `--colors` was given. */
  readonly forcesColor: boolean;
}

/** Options that paralane overrides, because it decides itself which files run, and when. */
const OVERRIDES = {
  watch: false,
  watchAll: false,
  onlyChanged: false,
  onlyFailures: false,
  changedSince: undefined,
  lastCommit: false,
  collectTests: false,
  shard: undefined,
  useStderr: false,
  bail: 0,
};

function parseArgs(jest: JestPackages, args: readonly string[]): Promise<Argv> {
  const build = path.join(jest.folder('jest-cli'), 'build');
  // Jest 30 exports `buildArgv` from its index, and Jest 29 from one of two other files.
  const file = ['run.js', 'cli/index.js', 'index.js'].find((name) => fs.existsSync(path.join(build, name)));
  type Exports = { buildArgv(args: readonly string[]): Promise<Argv> };
  return jest.loadFile<Exports>(['jest-cli'], `build/${file}`).buildArgv(args);
}

function isSelected({ displayName }: ProjectConfig, { selectProjects, ignoreProjects }: Argv): boolean {
  const name = displayName?.name ?? '';
  return (selectProjects?.includes(name) ?? true) && !ignoreProjects?.includes(name);
}

/** Why no dependency may stay loaded between files, as the rest of a sentence. */
export function needsFreshModules({ globalConfig, projects }: Configs): string | undefined {
  if (globalConfig.updateSnapshot === 'all') return 'snapshots are being updated';
  if (projects.some((config) => config.detectLeaks)) return 'its detectLeaks option is on';
  return projects.every(usesJestRunner) ? undefined : 'the config names a custom runner';
}

export async function readConfigs(jest: JestPackages, { wrapper, args, filter }: OpenRequest): Promise<Configs> {
  const argv = await parseArgs(jest, wrapper ? await argsFromWrapper(wrapper, args) : args);
  if (filter !== undefined) argv.testNamePattern = filter;
  const jestConfig = jest.load<JestConfigExports>('jest-config');
  const { globalConfig, configs } = await jestConfig.readConfigs(argv, argv.projects ?? [process.cwd()]);

  // The resolved config always has a number of workers, so only the raw one tells whether the project chose it.
  const raw = wrapper
    ? { config: JSON.parse(argv.config ?? '{}'), configPath: null }
    : await jestConfig.readInitialOptions?.(argv.config).catch(() => undefined);
  const isDefault = Boolean(wrapper) || globalConfig.maxWorkers === Math.max(os.availableParallelism() - 1, 1);
  const isChosen = !isDefault || !raw || argv.runInBand || (argv.maxWorkers ?? raw.config.maxWorkers) !== undefined;
  return {
    globalConfig: { ...globalConfig, ...OVERRIDES },
    projects: configs.filter((config) => isSelected(config, argv)),
    unsupported: findUnsupported(argv, globalConfig),
    passesWithNoTests: Boolean(globalConfig.passWithNoTests || globalConfig.lastCommit || globalConfig.onlyChanged),
    forcesColor: argv.color === true || argv.colors === true,
    configFile: raw?.configPath ?? undefined,
    workerLimit: globalConfig.detectOpenHandles ? 1 : isChosen ? globalConfig.maxWorkers : undefined,
  };
}
