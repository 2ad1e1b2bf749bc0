// Tells the service's record of inputs what Vite does in native code, and which of its reads serve single test files.
import fs from 'node:fs';
import path from 'node:path';
import { isModuleFile } from '../../../../features/cache/protocol.js';
import { recordServiceInputs } from '../../../../host/service.js';
import type { OpenReply } from '../../protocol.js';
import { withoutFsPrefix } from '../module-fetcher.js';
import type { Calls } from '../rpc.js';
import { RUNNER_CODE } from '../runner-code.js';
import type { Project, Specification, Vitest } from './api.js';

/** Vitest's default triggers. The records hold those of these files that matter. */
const DEFAULT_TRIGGER = /^\*\*\/(package\.json|\{vitest,vite\}\.config\.\*)(\/\*\*)?$/;

const inputs = recordServiceInputs(RUNNER_CODE);
const tests = new Set<string>();
const served = new Set<string>();

const projectsOf = (vitest: Vitest): Project[] => [...new Set([vitest.getRootProject(), ...vitest.projects])];

/** For the conversion of coverage, on which no verdict depends. */
export const unrecorded = <Result>(work: () => Promise<Result>): Promise<Result> => inputs?.ignoring(work) ?? work();

const readsSources = ({ config }: Project): boolean => Boolean(config.includeSource?.length || config.related);

/** For the search for test files. Vite does not wait for PostCSS's config, which may still be loading meanwhile. */
export function searching<Result>(vitest: Vitest, work: () => Promise<Result>): Promise<Result> {
  return inputs?.ignoring(work, projectsOf(vitest).some(readsSources) ? 'all' : 'listings') ?? work();
}

/** Records the config, and returns what the parent needs to know of the suite's other inputs. */
export function recordConfig(vitest: Vitest): Pick<OpenReply, 'searchedFolders' | 'triggers'> {
  const projects = projectsOf(vitest);
  for (const { config, vite } of projects) {
    const { configFile = [], configFileDependencies, envPrefix = 'VITE_' } = vite.config;
    for (const file of [configFile || [], configFileDependencies].flat()) inputs?.read(path.resolve(file));
    for (const prefix of [envPrefix].flat()) inputs?.variables(prefix);
    inputs?.config(path.resolve(config.root));
  }
  const searchesMore = (project: Project): boolean =>
    readsSources(project) || project.config.include.some((glob) => glob.startsWith('..'));
  const folders = projects.flatMap(({ config }) => [config.root, config.dir ?? []].flat());
  const setupFiles = projects.flatMap(({ config }) => config.setupFiles);
  const triggers = projects.flatMap(({ config }) => config.forceRerunTriggers ?? []);
  return {
    searchedFolders: projects.some(searchesMore) ? undefined : [...new Set(folders.map((each) => path.resolve(each)))],
    triggers: [...new Set(triggers)].filter((glob) => !DEFAULT_TRIGGER.test(glob) && !setupFiles.includes(glob)),
  };
}

/** Call it before Vitest reads the test files to find their environments. */
export function recordTestFiles(specifications: readonly Specification[]): void {
  for (const { moduleId } of specifications) {
    tests.add(path.resolve(moduleId));
    inputs?.module(path.resolve(moduleId));
  }
}

/** A project's methods for hosts, where what `fetch` reads of a module counts only for the files that use it. */
export function recordingFetches({ config }: Project, methods: Calls): Calls {
  const { fetch } = methods;
  if (!inputs || !fetch) return methods;
  return {
    ...methods,
    async fetch(...args: never[]) {
      const name = withoutFsPrefix(String(args[0])).replace(/\?.*/, '');
      const file = [path.join(config.root, name), path.resolve(name)].find(
        (each) => served.has(each) || fs.existsSync(each),
      );
      if (!file) return fetch(...args);
      served.add(file);
      return inputs.transforming(file, async () => fetch(...args));
    },
  };
}

/**
 * A transform fails if one of the module's imports is missing, though no test may come to load that. A file that Vite
 * only watches for a module, such as a stylesheet's partial, may have been read in native code.
 */
export function recordModuleGraph(vitest: Vitest): void {
  for (const { vite } of inputs ? projectsOf(vitest) : []) {
    for (const { moduleGraph } of Object.values(vite.environments ?? { all: vite })) {
      const files = [...(moduleGraph as object as { fileToModulesMap: Map<string, unknown> }).fileToModulesMap.keys()];
      for (const file of files.filter((each) => path.isAbsolute(each)).map((each) => path.resolve(each))) {
        if (!tests.has(file)) inputs?.[served.has(file) || isModuleFile(file) ? 'probe' : 'read'](file);
      }
    }
  }
}
