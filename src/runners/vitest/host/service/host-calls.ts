import type { RawCoverage, SetupRequest } from '../../protocol.js';
import type { Calls } from '../rpc.js';
import type { CoverageConverter } from './coverage.js';
import { recordingFetches } from './inputs.js';
import type { Jobs } from './jobs.js';
import { ModuleReplies } from './module-replies.js';
import type { OpenVitest } from './open.js';
import { ReadAhead } from './read-ahead.js';
import { typechecker } from './typecheck.js';

/** The methods that a host can call on the service. A project is named by its index in Vitest's list. */
export function hostCalls(
  { api, vitest, request, sourceMaps }: OpenVitest,
  { files, pipelineCount }: SetupRequest,
  jobs: Jobs,
  converter: CoverageConverter | undefined,
): Calls {
  const { config } = vitest;
  const methods = vitest.projects.map((project) =>
    recordingFetches(project, api.createMethodsRPC(project, { cacheFs: false })),
  );
  const modules = vitest.projects.map(
    ({ vite }, index) => new ModuleReplies(methods[index] as Calls, vite, sourceMaps),
  );
  const readAhead = new ReadAhead(files, pipelineCount + 1, jobs, modules, request.major);
  readAhead.advance();
  return {
    jobs(file: string) {
      jobs.started.add(file);
      readAhead.advance(file);
      return jobs.byFile.get(file);
    },
    worker: (index: number) => jobs.workers[index],
    module(this: object, project: number, method: string, args: never[]) {
      return modules[project]?.answer(this, method, args);
    },
    perFilePackages(index: number, packages: string[]) {
      const worker = jobs.workers[index];
      if (worker) worker.perFilePackages = [...new Set([...worker.perFilePackages, ...packages])];
    },
    vitest: (project: number, method: string, args: never[]) => methods[project]?.[method]?.(...args),
    showsLog: (text: string, stream: string) => config.onConsoleLog?.(text, stream) !== false,
    countsError: (error: unknown) =>
      config.onUnhandledError?.(error) !== false && !config.dangerouslyIgnoreUnhandledErrors,
    coverage: (raw: RawCoverage, prefix: string) => converter?.convert(raw, prefix),
    typecheck: typechecker(vitest, jobs.typeTests),
  };
}
