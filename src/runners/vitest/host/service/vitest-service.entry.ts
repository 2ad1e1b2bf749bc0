// Replaces Vitest's main process: it loads the config, runs the global setup and holds the run's one Vite server.
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { EnvVariables } from '../../../../core/env-variables.js';
import type { Artifact } from '../../../../core/protocol/records.js';
import { CodeStore } from '../../../../host/compiling/code-store.js';
import { tuneOptimizer } from '../../../../host/compiling/optimizer.js';
import type { Probe } from '../../../../host/probe.js';
import { serveRequests } from '../../../../host/service.js';
import { hideInternals } from '../../../../host/sharing/internals.js';
import { toTestError } from '../../../../host/test-error.js';
import type { CoverageEnd, SetupReply, SetupRequest, Teardown, VitestRequest } from '../../protocol.js';
import { cacheCompiledCode } from '../loading/compiled-code.js';
import { listen } from '../rpc.js';
import { type Specification, TYPECHECK_POOL } from './api.js';
import { assignForVitest3 } from './assignments-3.js';
import { CoverageConverter, chooseSources } from './coverage.js';
import { dryRun } from './dry-run.js';
import { hostCalls } from './host-calls.js';
import { recordTestFiles, unrecorded } from './inputs.js';
import { type Jobs, planJobs, startsWithoutProjectCode } from './jobs.js';
import { describe, type OpenVitest, openVitest, specificationsOf } from './open.js';
import { cacheSsrTransforms } from './ssr-transforms.js';
import { runTeardowns } from './teardown.js';

/** The path of a Unix socket has room for about 104 bytes. */
const MAX_ADDRESS_BYTES = 100;

hideInternals();

let compiledCode: Probe | undefined;
let opened: OpenVitest;
let specifications: readonly Specification[];
let jobs: Jobs;
let converter: CoverageConverter | undefined;

function failureOf(step: string, thrown: unknown): Error {
  const { message, stack } = toTestError(thrown);
  return Object.assign(new Error(`its ${step} threw: ${message}`), { stack });
}

function socketAddress(scratch: string): string {
  const name = `paralane-${path.basename(scratch)}`;
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  return Buffer.byteLength(scratch) <= MAX_ADDRESS_BYTES ? scratch : `/tmp/${name}`;
}

async function setUp(setup: SetupRequest): Promise<SetupReply> {
  const { root, files, pipelineCount, bootstrap, coverage } = setup;
  const { api, vitest, request } = opened;
  process.env[EnvVariables.PIPELINE_COUNT] = String(pipelineCount);
  for (const { config } of bootstrap ? vitest.projects : [])
    config.setupFiles = [bootstrap as string, ...config.setupFiles];
  const store = request.codeCache && new CodeStore(request.codeCache, [], zlib.crc32);
  if (store) for (const project of vitest.projects) cacheSsrTransforms(project, api.viteVersion, store);
  if (coverage) {
    chooseSources(vitest, root, coverage, request.major);
    await (vitest.standalone ?? vitest.init).call(vitest);
    converter = new CoverageConverter(vitest);
  }

  specifications = specificationsOf(opened, files);
  recordTestFiles(specifications);
  const typeTests = specifications.filter(({ pool }) => pool === TYPECHECK_POOL);
  const tests = specifications.filter(({ pool }) => pool !== TYPECHECK_POOL);
  const assigning = request.major === 3 ? assignForVitest3(api, vitest, tests) : dryRun(vitest, tests);
  const assignments = await assigning.catch(async (error: unknown) => {
    // As in Vitest, what an earlier setup file started is torn down.
    await runTeardowns(vitest).catch(() => {});
    throw failureOf('setup', error);
  });
  jobs = planJobs(opened, assignments, typeTests);
  if (setup.onlyLists) opened.reporters.clear();
  await opened.reporters.begin(specifications);

  const address = socketAddress(request.scratch);
  await listen(address, hostCalls(opened, setup, jobs, converter));
  const single = [...jobs.byFile].flatMap(([file, [job, other]]) => (other ? [] : [[file, job?.worker]]));
  const workers = jobs.workers.map(({ env, execArgv }) => ({ env, execArgv }));
  return {
    address,
    workers,
    loadsAhead: jobs.workers.every(startsWithoutProjectCode),
    files: Object.fromEntries(single),
  };
}

/** Rejects where a reporter or a teardown would fail the run under Vitest, or a teardown throws. */
async function endRun({ logs }: Teardown): Promise<void> {
  const { vitest, reporters } = opened;
  const started = specifications.filter(({ moduleId }) => jobs.started.has(path.resolve(moduleId)));
  const failures: Error[] = [];
  await reporters.end(started, logs, converter?.wholeMap).catch((error) => failures.push(failureOf('reporter', error)));
  const culprit = process.exitCode ? 'global setup or one of its reporters' : 'global teardown';
  for (const error of await runTeardowns(vitest)) failures.push(failureOf('teardown', error));
  compiledCode?.flush();
  if (failures[0]) throw failures[0];
  if (Number(process.exitCode)) throw new Error(`its ${culprit} set the exit code to ${process.exitCode}.`);
}

async function finishCoverage({ raw }: CoverageEnd): Promise<Artifact[]> {
  if (!converter) return [];
  const file = `${opened.request.scratch}-coverage.json`;
  fs.writeFileSync(file, JSON.stringify(await unrecorded(async () => converter?.finish(raw))));
  return [{ kind: 'istanbul', path: file }];
}

void serveRequests<VitestRequest>(async (request) => {
  if (request.type === 'setup') return setUp(request);
  if (request.type !== 'open') return request.type === 'coverage' ? finishCoverage(request) : endRun(request);
  compiledCode = request.codeCache ? cacheCompiledCode(request.codeCache, tuneOptimizer(), false) : undefined;
  opened = await openVitest(request);
  return describe(opened);
});
