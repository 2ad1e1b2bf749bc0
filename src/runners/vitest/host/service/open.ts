import Module from 'node:module';
import path from 'node:path';
import { isInside } from '../../../../core/paths.js';
import type { CoverageSettings, OpenReply, OpenRequest } from '../../protocol.js';
import { importVitest } from '../import-vitest.js';
import type { NodeApi, Project, Specification, Vitest } from './api.js';
import { watchCoverageSettings } from './coverage-settings.js';
import { recordConfig, searching } from './inputs.js';
import { ignoredSettings, unknownPool } from './limits.js';
import { Reporters } from './reporters.js';
import { refuseUnknownOptions } from './unknown-options.js';

export interface OpenVitest {
  readonly request: OpenRequest;
  readonly api: NodeApi;
  readonly vitest: Vitest;
  readonly reporters: Reporters;
  readonly specifications: readonly Specification[];
  readonly coverage: CoverageSettings;
  /** As in `WorkerSpec`. */
  readonly sourceMaps: string;
}

/** Paralane decides which files run and when, whatever the script or the config says. */
const DISABLED_OPTIONS = ['watch', 'ui', 'open', 'api', 'cache', 'changed', 'sinceLastRun', 'lastFailed'].map(
  (name) => [name, false],
);
const FORCED_OPTIONS = { ...Object.fromEntries(DISABLED_OPTIONS), run: true, bail: 0 };

export async function openVitest(request: OpenRequest): Promise<OpenVitest> {
  Object.assign(process.env, { TEST: 'true', VITEST: 'true', NODE_ENV: process.env.NODE_ENV ?? 'test' });
  const api = await importVitest<NodeApi>(request.vitest, 'node');
  // The parent kills the service, so Node would never write its compile cache. The config's bundle is not worth storing.
  (Module as { flushCompileCache?(): void }).flushCompileCache?.();
  const { filter: filters, options: parsed } = api.parseCLI(['vitest', ...request.args]);
  await refuseUnknownOptions(request.vitest, request.args);
  const { exclude, shard: _shard, coverage, ...options } = parsed;
  const ownCoverage = coverage as { enabled?: boolean } | undefined;
  const [viteOptions, readCoverage] = watchCoverageSettings(ownCoverage);
  const enabled = request.wantsCoverage === undefined ? {} : { enabled: request.wantsCoverage };
  const cliOptions = {
    ...options,
    ...FORCED_OPTIONS,
    ...(exclude ? { cliExclude: [exclude].flat() } : {}),
    ...(request.filter === undefined ? {} : { testNamePattern: request.filter }),
    ...(request.allLines || filters.some((filter) => /:\d+$/.test(filter)) ? { includeTaskLocation: true } : {}),
    coverage: { ...ownCoverage, ...enabled, reportsDirectory: `${request.scratch}-coverage` },
  };
  const vitest = await api.createVitest('test', cliOptions, viteOptions);
  const reporters = new Reporters(api, vitest);
  const specifications = await searching(vitest, () => vitest.getRelevantTestSpecifications(filters));
  const sourceMaps = `${request.scratch}-map-`;
  return { request, api, vitest, reporters, specifications, sourceMaps, coverage: readCoverage(vitest) };
}

export function isolates({ config }: Project): boolean {
  return config.poolOptions?.[config.pool]?.isolate ?? config.isolate ?? true;
}

function workerLimit({ config }: Project): number | undefined {
  const pool = config.poolOptions?.[config.pool];
  return pool?.singleFork || pool?.singleThread ? 1 : (pool?.maxForks ?? pool?.maxThreads ?? config.maxWorkers);
}

export function describe({ vitest, reporters, specifications, coverage }: OpenVitest): OpenReply {
  const projects = [...new Set(specifications.map(({ project }) => project))];
  const limits = [vitest.getRootProject(), ...projects].flatMap((project) => workerLimit(project) || []);
  const { provider = 'v8' } = vitest.config.coverage;
  return {
    ...recordConfig(vitest),
    files: [...new Set(specifications.map(({ moduleId }) => path.resolve(moduleId)))].sort(),
    workerLimit: limits.length > 0 ? Math.min(...limits) : undefined,
    isolates: projects.length === 0 || projects.some(isolates),
    coverageProvider: provider,
    coverage,
    ignored: ignoredSettings(
      vitest.config,
      projects.map(({ config }) => config),
    ),
    unknownPool: unknownPool(specifications),
    passesWithNoTests: vitest.config.passWithNoTests === true,
    hasReporters: !reporters.isEmpty,
  };
}

/** The specifications of these files. A file that Vitest did not find itself goes to the nearest project. */
export function specificationsOf({ vitest, specifications }: OpenVitest, files: readonly string[]): Specification[] {
  const missing = new Set(files);
  const found = specifications.filter(({ moduleId }) => missing.has(path.resolve(moduleId)));
  for (const { moduleId } of found) missing.delete(path.resolve(moduleId));
  for (const file of missing) {
    const depths = vitest.projects.map(({ config }) => (isInside(config.root, file) ? config.root.length : 0));
    const nearest = vitest.projects[depths.indexOf(Math.max(...depths))] as Project;
    found.push(nearest.createSpecification(file.split(path.sep).join('/')));
  }
  const unknown = unknownPool(found);
  if (unknown) throw new Error(`${unknown.reason}\n${unknown.hint}`);
  return found;
}
