import path from 'node:path';
import type { Calls, Habits } from '../rpc.js';
import type { Project, Specification } from './api.js';
import type { Converter, Taken } from './coverage.js';
import type { Jobs } from './jobs.js';
import type { Opened } from './open.js';
import { typechecker } from './typecheck.js';

function configFiles({ config, vite }: Project): string[] {
  const { configFile, configFileDependencies, mode } = vite.config;
  const beside = ['package.json', 'tsconfig.json', '.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`];
  const possible = ['vitest', 'vite'].flatMap((tool) =>
    ['ts', 'mts', 'js', 'mjs'].map((end) => `${tool}.config.${end}`),
  );
  const named = [configFile ?? possible, configFileDependencies, config.globalSetup, config.setupFiles, beside];
  return named.flat().map((file) => path.resolve(config.root, file));
}

/** What a host may ask of the service. Projects go by their place in Vitest's list. */
export function hostCalls(
  { api, vitest }: Opened,
  jobs: Jobs,
  typeTests: readonly Specification[],
  converter: Converter | undefined,
): Calls {
  const { config } = vitest;
  const projectAt = (index: number): Project => vitest.projects[index] as Project;
  const methods = vitest.projects.map((project) => api.createMethodsRPC(project, { cacheFs: false }));
  return {
    jobs: (file: string) => jobs.byFile.get(file),
    worker: (place: number) => jobs.workers[place],
    habits: (project: number): Habits => ({
      isSilent: config.silent === true,
      filtersLogs: config.onConsoleLog !== undefined,
      configFiles: [vitest.getRootProject(), projectAt(project)].flatMap(configFiles),
    }),
    vitest: (project: number, method: string, args: never[]) => methods[project]?.[method]?.(...args),
    showsLog: (text: string, stream: string) => config.onConsoleLog?.(text, stream) !== false,
    countsError: (error: unknown) =>
      config.onUnhandledError?.(error) !== false && !config.dangerouslyIgnoreUnhandledErrors,
    coverage: (project: number, taken: Taken, prefix: string) => converter?.convert(projectAt(project), taken, prefix),
    typecheck: typechecker(vitest, typeTests),
  };
}
