import { createRequire } from 'node:module';
import { isInside } from '../../../core/paths.js';
import type { GlobalConfig, JestPackages, ModuleMapData, ProjectConfig } from './packages.js';

interface Context {
  readonly config: ProjectConfig;
  readonly moduleMap: { toJSON(): ModuleMapData };
  readonly hasteFS: {
    getAllFiles(): string[];
    matchFilesWithGlob(globs: readonly string[], root: string): Set<string>;
  };
}

export interface Project extends Context {
  readonly tests: ReadonlySet<string>;
}

interface SearchSource {
  getTestPaths(...args: unknown[]): Promise<{ tests: { path: string }[] }>;
}

type PathFilter = ((paths: string[]) => unknown) & { setup?(): unknown };

async function loadFilter({ filter, skipFilter }: GlobalConfig): Promise<PathFilter | undefined> {
  if (!filter || skipFilter) return undefined;
  const loaded = createRequire(import.meta.url)(filter) as PathFilter;
  await loaded.setup?.();
  return loaded;
}

/** Crawls each project as Jest does, and finds its test files. */
export async function discover(
  jest: JestPackages,
  globalConfig: GlobalConfig,
  configs: readonly ProjectConfig[],
): Promise<Project[]> {
  type Runtime = { createContext(config: ProjectConfig, options: object): Promise<Context> };
  const runtime = jest.load<{ default: Runtime }>('jest-runtime').default;
  type Core = { SearchSource: new (context: Context) => SearchSource; getVersion(): string };
  const core = jest.loadFile<Core>(['@jest/core'], '.');
  const takesConfig = Number.parseInt(core.getVersion(), 10) >= 30;
  const filter = await loadFilter(globalConfig);
  return Promise.all(
    configs.map(async (config) => {
      const context = await runtime.createContext(config, { console, maxWorkers: 1, watchman: globalConfig.watchman });
      const args = [globalConfig, ...(takesConfig ? [config] : []), undefined, filter];
      const { tests } = await new core.SearchSource(context).getTestPaths(...args);
      return { ...context, tests: new Set(tests.map((test) => test.path)) };
    }),
  );
}

/** The projects that run a file, by index. A file that Jest did not find itself goes to the nearest project. */
export function projectsOf(projects: readonly Project[], file: string): number[] {
  const owners = projects.flatMap(({ tests }, index) => (tests.has(file) ? index : []));
  if (owners.length > 0) return owners;
  const depths = projects.map(({ config }) => (isInside(config.rootDir, file) ? config.rootDir.length : 0));
  return [depths.indexOf(Math.max(...depths))];
}
