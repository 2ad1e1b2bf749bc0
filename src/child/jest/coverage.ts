import fs from 'node:fs';
import path from 'node:path';
import type { CoverageRequest } from '../../protocol/records.js';
import type { Project } from './discovery.js';
import type { GlobalConfig, JestPackages } from './packages.js';

/** By the absolute path of each source. */
export type CoverageData = Record<string, { readonly inputSourceMap?: unknown }>;

/** Jest's `v8` provider gives maps whose shape depends on what ran, so they can't be merged exactly. */
export function coverageOptions(own: GlobalConfig, root: string, request: CoverageRequest | undefined): object {
  if (!request) return { collectCoverage: false };
  const fromRootDir = (glob: string): string =>
    path.posix.join(path.relative(own.rootDir, root).split(path.sep).join('/'), glob);
  // A glob may name a folder, which stands for all below it.
  const globs = request.include.filter((glob) => !glob.startsWith('!')).flatMap((glob) => [glob, `${glob}/**`]);
  return {
    collectCoverage: true,
    coverageProvider: 'babel',
    collectCoverageFrom: globs.length > 0 ? globs.map(fromRootDir) : own.collectCoverageFrom,
  };
}

/** Takes coverage of transformed code back to the original sources. */
export async function toOriginalSources(jest: JestPackages, data: CoverageData): Promise<unknown> {
  if (!Object.values(data).some((file) => file.inputSourceMap)) return data;
  type Maps = { createCoverageMap(data: CoverageData): unknown };
  type SourceMaps = { createSourceMapStore(): { transformCoverage(map: unknown): Promise<unknown> } };
  const map = jest.load<Maps>('@jest/reporters', 'istanbul-lib-coverage').createCoverageMap(data);
  const store = jest.load<SourceMaps>('@jest/reporters', 'istanbul-lib-source-maps').createSourceMapStore();
  return store.transformCoverage(map);
}

/** Zero counts for the sources that no test loaded, in the shape that the project's transforms give them. */
export async function unloadedCoverage(
  jest: JestPackages,
  globalConfig: GlobalConfig,
  projects: readonly Project[],
  coveredList: string,
): Promise<unknown> {
  type Worker = { worker(task: object): Promise<{ coverage: CoverageData[string] } | null> };
  const { worker } = jest.loadFile<Worker>(['@jest/core', '@jest/reporters'], 'build/CoverageWorker.js');
  const done = new Set(fs.readFileSync(coveredList, 'utf8').split('\0'));
  const data: CoverageData = {};
  for (const { config, hasteFS } of projects) {
    for (const file of hasteFS.getAllFiles()) {
      if (done.has(file) || file in data || /\.(snap|json|node|d\.[cm]?ts)$/.test(file)) continue;
      // A source that the project can't transform is left to the report, which has a parser of its own.
      const result = await Promise.resolve()
        .then(() => worker({ config, globalConfig, path: file, context: {} }))
        .catch(() => null);
      if (result) data[file] = result.coverage;
    }
  }
  return toOriginalSources(jest, data);
}
