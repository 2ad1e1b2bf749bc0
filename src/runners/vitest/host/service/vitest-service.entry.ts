// Plays the part of Vitest's main process: the config, the global setup, and the one Vite server of the run.
import fs from 'node:fs';
import path from 'node:path';
import { EnvVariables } from '../../../../core/env-variables.js';
import type { Artifact } from '../../../../core/protocol/records.js';
import { serveRequests } from '../../../../host/service.js';
import { toTestError } from '../../../../host/test-error.js';
import type { VitestRequest, VitestSetup, VitestSetupReply } from '../../protocol.js';
import { listen } from '../rpc.js';
import { TYPECHECK_POOL } from './api.js';
import { assignForVitest3 } from './assignments-3.js';
import { Converter, chooseSources } from './coverage.js';
import { rehearse } from './dry-run.js';
import { hostCalls } from './host-calls.js';
import { Jobs } from './jobs.js';
import { describe, type Opened, openVitest, specificationsOf } from './open.js';
import { typecheckLabel } from './typecheck.js';

/** The path of a Unix socket has room for about 104 bytes. */
const MOST_ADDRESS_BYTES = 100;

let opened: Opened;
let converter: Converter | undefined;

function failureOf(step: string, thrown: unknown): Error {
  const { message, stack } = toTestError(thrown);
  return Object.assign(new Error(`its ${step} threw: ${message}`), { stack });
}

function socketAddress(scratch: string): string {
  const name = `paralane-${path.basename(scratch)}`;
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  return Buffer.byteLength(scratch) <= MOST_ADDRESS_BYTES ? scratch : `/tmp/${name}`;
}

async function setUp({ root, files, pipelineCount, bootstrap, coverage }: VitestSetup): Promise<VitestSetupReply> {
  const { api, vitest, opening } = opened;
  process.env[EnvVariables.PIPELINE_COUNT] = String(pipelineCount);
  for (const { config } of bootstrap ? vitest.projects : [])
    config.setupFiles = [bootstrap as string, ...config.setupFiles];
  if (coverage) {
    chooseSources(vitest, root, coverage, opening.major);
    await (vitest.standalone ?? vitest.init).call(vitest);
    converter = new Converter(vitest);
  }

  const specifications = specificationsOf(opened, files);
  const typeTests = specifications.filter(({ pool }) => pool === TYPECHECK_POOL);
  const tests = specifications.filter(({ pool }) => pool !== TYPECHECK_POOL);
  const assigning = opening.major === 3 ? assignForVitest3(api, vitest, tests) : rehearse(vitest, tests);
  const assignments = await assigning.catch(async (error: unknown) => {
    // As in Vitest, what an earlier setup file started is torn down.
    await tearDown().catch(() => {});
    throw failureOf('setup', error);
  });
  const jobs = new Jobs(vitest);
  for (const assignment of assignments) jobs.assign(assignment);
  for (const { moduleId, project } of typeTests) jobs.add(moduleId, { label: typecheckLabel(project.name) });

  const address = socketAddress(opening.scratch);
  await listen(address, hostCalls(opened, jobs, typeTests, converter));
  const single = [...jobs.byFile].flatMap(([file, [job, other]]) => (other ? [] : [[file, job?.worker]]));
  const processes = jobs.workers.map(({ env, execArgv }) => ({ env, execArgv }));
  return { address, processes, files: Object.fromEntries(single) };
}

/** `close` would only log a teardown that fails. */
async function tearDown(): Promise<void> {
  const { vitest } = opened;
  const errors: unknown[] = [];
  for (const project of [...new Set([...vitest.projects, vitest.getRootProject()])].reverse()) {
    await project._teardownGlobalSetup().catch((error: unknown) => errors.push(error));
    project._teardownGlobalSetup = async () => {};
  }
  await vitest.close();
  if (errors.length > 0) throw failureOf('teardown', errors[0]);
}

/** To Vitest, `coverage.include` means that every such source counts. */
async function handOverUnloaded(): Promise<Artifact[]> {
  if (!converter) return [];
  const file = `${opened.opening.scratch}-unloaded.json`;
  fs.writeFileSync(file, JSON.stringify(await converter.unloaded()));
  return [{ kind: 'istanbul', path: file }];
}

void serveRequests<VitestRequest>(async (request) => {
  if (request.type === 'setup') return setUp(request);
  if (request.type !== 'open') return request.type === 'teardown' ? tearDown() : handOverUnloaded();
  opened = await openVitest(request);
  return describe(opened);
});
