import type { Calls } from '../rpc.js';
import type { Project } from './api.js';
import type { CoverageConverter, WorkerCoverage } from './coverage.js';
import type { Jobs } from './jobs.js';
import type { OpenVitest } from './open.js';
import { typechecker } from './typecheck.js';

/** The methods that a host can call on the service. A project is named by its index in Vitest's list. */
export function hostCalls({ api, vitest }: OpenVitest, jobs: Jobs, converter: CoverageConverter | undefined): Calls {
  const { config } = vitest;
  const methods = vitest.projects.map((project) => api.createMethodsRPC(project, { cacheFs: false }));
  return {
    jobs: (file: string) => jobs.byFile.get(file),
    worker: (index: number) => jobs.workers[index],
    vitest: (project: number, method: string, args: never[]) => methods[project]?.[method]?.(...args),
    showsLog: (text: string, stream: string) => config.onConsoleLog?.(text, stream) !== false,
    countsError: (error: unknown) =>
      config.onUnhandledError?.(error) !== false && !config.dangerouslyIgnoreUnhandledErrors,
    coverage: (project: number, counts: WorkerCoverage, prefix: string) =>
      converter?.convert(vitest.projects[project] as Project, counts, prefix),
    typecheck: typechecker(vitest, jobs.typeTests),
  };
}
