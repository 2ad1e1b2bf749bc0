import path from 'node:path';
import { isInside } from '../../../../core/paths.js';
import type { VitestDiscovery, VitestOpening } from '../../protocol.js';
import { importVitest } from '../import-vitest.js';
import { type NodeApi, type Project, type Specification, TYPECHECK_POOL, type Vitest } from './api.js';
import { refuseUnknownOptions } from './unknown-options.js';

export interface Opened {
  readonly opening: VitestOpening;
  readonly api: NodeApi;
  readonly vitest: Vitest;
  readonly specifications: readonly Specification[];
  /** The project takes coverage on every run, as far as its own settings go. */
  readonly scriptCovers: boolean;
}

/** Every test of these runs in a process of paralane's, as under `forks`. */
const KNOWN_POOLS = ['forks', 'threads', 'vmForks', 'vmThreads', TYPECHECK_POOL];

/** Paralane decides which files run and when, and does the reporting, whatever the script or the config says. */
const OVERRULED = {
  run: true,
  watch: false,
  ui: false,
  open: false,
  api: false,
  cache: false,
  changed: false,
  bail: 0,
  reporters: [{}],
};

export async function openVitest(opening: VitestOpening): Promise<Opened> {
  Object.assign(process.env, { TEST: 'true', VITEST: 'true', NODE_ENV: process.env.NODE_ENV ?? 'test' });
  const api = await importVitest<NodeApi>(opening.vitest, 'node');
  const { filter: filters, options: parsed } = api.parseCLI(['vitest', ...opening.args]);
  await refuseUnknownOptions(opening.vitest, opening.args);
  const { exclude, reporter: _reporter, shard: _shard, coverage, ...options } = parsed;
  const ownCoverage = coverage as { enabled?: boolean } | undefined;
  const vitest = await api.createVitest('test', {
    ...options,
    ...OVERRULED,
    ...(exclude ? { cliExclude: [exclude].flat() } : {}),
    ...(opening.filter === undefined ? {} : { testNamePattern: opening.filter }),
    ...(opening.allLines || filters.some((word) => /:\d+$/.test(word)) ? { includeTaskLocation: true } : {}),
    coverage: { ...ownCoverage, enabled: opening.wantsCoverage, reportsDirectory: `${opening.scratch}-coverage` },
  });
  const specifications = await vitest.getRelevantTestSpecifications(filters);
  return { opening, api, vitest, specifications, scriptCovers: ownCoverage?.enabled === true };
}

export function isolates({ config }: Project): boolean {
  return config.poolOptions?.[config.pool]?.isolate ?? config.isolate ?? true;
}

function workerLimit({ config }: Project): number | undefined {
  const pool = config.poolOptions?.[config.pool];
  return pool?.singleFork || pool?.singleThread ? 1 : (pool?.maxForks ?? pool?.maxThreads ?? config.maxWorkers);
}

export function describe({ vitest, specifications, opening, scriptCovers }: Opened): VitestDiscovery {
  const projects = [...new Set(specifications.map(({ project }) => project))];
  const limits = [vitest.getRootProject(), ...projects].flatMap((project) => workerLimit(project) || []);
  const { provider = 'v8', thresholds } = vitest.config.coverage;
  return {
    files: [...new Set(specifications.map(({ moduleId }) => path.resolve(moduleId)))].sort(),
    workerLimit: limits.length > 0 ? Math.min(...limits) : undefined,
    isolates: projects.length === 0 || projects.some(isolates),
    coverageProvider: provider,
    hasThresholds: thresholds !== undefined && (scriptCovers || opening.wantsCoverage),
    hasGroupOrder: new Set(projects.map(({ config }) => config.sequence.groupOrder ?? 0)).size > 1,
  };
}

function checkPool({ pool, project, moduleId }: Specification): void {
  if (KNOWN_POOLS.includes(pool)) return;
  const what = pool === 'browser' ? 'browser mode' : `the pool "${pool}"`;
  const hint = project.name ? `Leave its project out with: -- --project='!${project.name}'` : 'Use Vitest itself.';
  throw new Error(`${path.relative('.', moduleId)} needs ${what}, which paralane can't run.\n${hint}`);
}

/** How these files run. One that Vitest did not find itself goes to the nearest project. */
export function specificationsOf({ vitest, specifications }: Opened, files: readonly string[]): Specification[] {
  const missing = new Set(files);
  const found = specifications.filter(({ moduleId }) => missing.has(path.resolve(moduleId)));
  for (const { moduleId } of found) missing.delete(path.resolve(moduleId));
  for (const file of missing) {
    const depths = vitest.projects.map(({ config }) => (isInside(config.root, file) ? config.root.length : 0));
    const nearest = vitest.projects[depths.indexOf(Math.max(...depths))] as Project;
    found.push(nearest.createSpecification(file.split(path.sep).join('/')));
  }
  found.forEach(checkPool);
  return found;
}
