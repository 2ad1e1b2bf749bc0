import fs from 'node:fs';
import type { CoverageRequest } from '../../../core/protocol/records.js';
import { messageOf } from '../../../core/usage-error.js';
import type { Project } from './discovery.js';
import type { GlobalConfig, JestPackages, ProjectConfig } from './packages.js';

/** Istanbul's data, by the absolute path of each source. */
export type CoverageData = Record<string, { readonly inputSourceMap?: unknown }>;

/**
 * The project's `collectCoverageFrom` holds unless paralane chooses the sources, which its report then does alone.
 * Jest's `v8` provider gives maps whose shape depends on what ran, so they can't be merged exactly.
 */
export function coverageOptions(request: CoverageRequest | undefined): object {
  if (!request) return { collectCoverage: false };
  const choosesSources = request.include.length > 0 || request.all;
  return { collectCoverage: true, coverageProvider: 'babel', ...(choosesSources && { collectCoverageFrom: [] }) };
}

/** Under `--all`, Jest must instrument every source: one that it ignored would be reported as never loaded. */
export function withCoveredSources(config: ProjectConfig, request: CoverageRequest | undefined): ProjectConfig {
  return request?.all ? { ...config, coveragePathIgnorePatterns: ['[\\\\/]node_modules[\\\\/]'] } : config;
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

/** Zero counts for the sources in `collectCoverageFrom` that no test loaded. */
export async function unloadedCoverage(
  jest: JestPackages,
  globalConfig: GlobalConfig,
  projects: readonly Project[],
  coveredListFile: string,
): Promise<unknown> {
  type Worker = { worker(task: object): Promise<{ coverage: CoverageData[string] } | null> };
  const { worker } = jest.loadFile<Worker>(['@jest/core', '@jest/reporters'], 'build/CoverageWorker.js');
  const covered = new Set(fs.readFileSync(coveredListFile, 'utf8').split('\0'));
  const data: CoverageData = {};
  for (const { config, hasteFS } of projects) {
    for (const file of hasteFS.getAllFiles()) {
      if (covered.has(file) || file in data || /\.(snap|json|node|d\.[cm]?ts)$/.test(file)) continue;
      try {
        const result = await worker({ config, globalConfig, path: file, context: {} });
        if (result) data[file] = result.coverage;
      } catch (error) {
        console.error(`${file} is left out of the coverage: ${messageOf(error).split('\n', 1)[0]}`);
      }
    }
  }
  return toOriginalSources(jest, data);
}
