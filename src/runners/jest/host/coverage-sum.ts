// The service's part of coverage: the sum of what the hosts sent, and the sources that no test loaded.
import fs from 'node:fs';
import path from 'node:path';
import { distPath } from '../../../core/dist-path.js';
import { messageOf } from '../../../core/usage-error.js';
import {
  type Counts,
  type CoverageData,
  createCoverageMap,
  type FileCoverage,
  keyOf,
  type SourceCoverage,
  toOriginalSources,
  usesV8Coverage,
} from './coverage.js';
import type { Project } from './discovery.js';
import { type GlobalConfig, type JestPackages, type RunPlan, withChanges } from './packages.js';
import { LazyTransformers } from './transform/lazy-transformers.js';
import { ReadRecorder } from './transform/read-recorder.js';

const readArtifact = (file: string): FileCoverage => JSON.parse(fs.readFileSync(file, 'utf8'));

/** Every source that a host has seen, with counts of zero, by its key. */
function loadedSources(folder: string): Map<string, SourceCoverage> {
  // A process that was killed may have left half a line.
  const lines = fs
    .readdirSync(folder)
    .flatMap((name) => fs.readFileSync(path.join(folder, name), 'utf8').split('\n').slice(0, -1));
  const sources = new Map(
    lines.flatMap((line): SourceCoverage[] => JSON.parse(line)).map((source) => [keyOf(source), source]),
  );
  for (const { s, f, b } of sources.values()) {
    for (const counts of [s, f]) for (const id in counts) counts[id] = 0;
    for (const counts of Object.values(b)) counts.fill(0);
  }
  return sources;
}

function add(sum: Counts, { s, f, b }: Counts): void {
  for (const id in s) sum.s[id] = (sum.s[id] ?? 0) + (s[id] ?? 0);
  for (const id in f) sum.f[id] = (sum.f[id] ?? 0) + (f[id] ?? 0);
  for (const id in b) sum.b[id] = (sum.b[id] ?? []).map((count, arm) => count + (b[id]?.[arm] ?? 0));
}

/** Zero counts for the sources in `collectCoverageFrom` that are not among `loaded`. */
async function unloadedSources(
  jest: JestPackages,
  { globalConfig, ownFolders }: RunPlan,
  projects: readonly Project[],
  loaded: Set<string>,
): Promise<CoverageData> {
  type Worker = { worker(task: object): Promise<{ coverage: SourceCoverage } | null> };
  const { collectCoverageFrom, rootDir } = globalConfig;
  const recorder = new ReadRecorder(ownFolders);
  const data: CoverageData = {};
  for (const { config: own, hasteFS } of collectCoverageFrom.length > 0 ? projects : []) {
    const matches = [...hasteFS.matchFilesWithGlob(collectCoverageFrom, rootDir)];
    const files = matches.filter((file) => !loaded.has(file) && !(file in data) && !/\.(snap|node)$/.test(file));
    if (files.length === 0) continue;
    const transformers = own.cache ? new LazyTransformers(own, recorder) : undefined;
    const config = withChanges(own, {
      transform: transformers?.entries(distPath('host/jest-hooks.cjs')) ?? own.transform,
    });
    for (const file of files) {
      try {
        const { worker } = jest.loadFile<Worker>(['@jest/core', '@jest/reporters'], 'build/CoverageWorker.js');
        const result = await worker({ config, globalConfig, path: file, context: {} });
        if (result) data[file] = result.coverage;
      } catch (error) {
        console.error(`${file} is left out of the coverage: ${messageOf(error).split('\n', 1)[0]}`);
      }
    }
    transformers?.save();
  }
  return data;
}

/** Only Jest's own reporter converts V8's ranges, and its figures depend on how it does. */
async function convertV8(
  jest: JestPackages,
  globalConfig: GlobalConfig,
  projects: readonly Project[],
  artifacts: readonly string[],
): Promise<unknown> {
  interface Reporter {
    onTestResult(test: undefined, result: FileCoverage): void;
    _addUntestedFiles(contexts: ReadonlySet<Project>): Promise<void>;
    _getCoverageResult(): Promise<{ map: unknown }>;
  }
  const { CoverageReporter } = jest.load<{ CoverageReporter: new (...args: unknown[]) => Reporter }>('@jest/reporters');
  const reporter = new CoverageReporter({ ...globalConfig, maxWorkers: 1 }, {});
  for (const file of artifacts) reporter.onTestResult(undefined, readArtifact(file));
  await reporter._addUntestedFiles(new Set(projects));
  return (await reporter._getCoverageResult()).map;
}

/** An Istanbul map of the original sources. `projects` are those that had a file in this run. */
export async function sumCoverage(
  jest: JestPackages,
  plan: RunPlan,
  projects: readonly Project[],
  artifacts: readonly string[],
): Promise<unknown> {
  const { globalConfig, sourcesFolder } = plan;
  if (usesV8Coverage(globalConfig)) return convertV8(jest, globalConfig, projects, artifacts);
  const sources = loadedSources(sourcesFolder);
  for (const file of artifacts) {
    for (const [key, counts] of Object.entries(readArtifact(file).counts)) add(sources.get(key) as Counts, counts);
  }
  const loaded = new Set([...sources.values()].map((source) => source.path));
  const map = createCoverageMap(jest, await unloadedSources(jest, plan, projects, loaded));
  // Where each file's coverage is wanted, the hosts have mapped and sent it themselves.
  for (const source of artifacts.length > 0 ? sources.values() : []) map.merge({ [source.path]: source });
  return toOriginalSources(jest, map);
}
