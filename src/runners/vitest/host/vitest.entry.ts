import path from 'node:path';
import type { RunMessage } from '../../../core/protocol/records.js';
import { collectFinishedFiles } from '../../../host/module-runner/heap.js';
import { Leftovers } from '../../../host/module-runner/leftovers.js';
import { Session } from '../../../host/session.js';
import { hideInternals } from '../../../host/sharing/internals.js';
import { type Job, type VitestSettings, WORKER_VARIABLE, type WorkerSpec } from '../protocol.js';
import { VitestHost } from './host.js';
import { endJob, runJobProcess } from './job-process.js';
import { cacheCompiledCode } from './loading/compiled-code.js';
import { shareImportResolutions } from './loading/import-resolutions.js';
import { removeTimeouts } from './no-timeouts.js';
import { fromVitestError, ResultSender, type Task } from './results.js';
import { RpcClient } from './rpc.js';
import { RUNNER_CODE } from './runner-code.js';

type TypecheckResult = { files: Task[]; errors: unknown[] };

const session = Session.open<VitestSettings>();
// Vitest replaces `process.exit` with a function that throws.
const exit = process.exit.bind(process);
const workerIndex = Number(process.env[WORKER_VARIABLE]);
delete process.env[WORKER_VARIABLE];
if (session) hideInternals();

function end(session: Session<VitestSettings>, retired?: string): never {
  if (session.order.settings.job === undefined) session.endFile(false, retired);
  else {
    session.flushProbes();
    endJob();
  }
  return exit(0);
}

function fail(session: Session<VitestSettings>, thrown: unknown): never {
  session.send({ type: 'error', error: fromVitestError(thrown) });
  return end(session);
}

/** Runs a file that has several jobs, or whose job is a type check. */
async function runJobs(session: Session<VitestSettings>, rpc: RpcClient, file: RunMessage, jobs: Job[]): Promise<void> {
  for (const [index, { worker, label }] of jobs.entries()) {
    if (worker !== undefined) {
      await runJobProcess(session.order, file, index, await rpc.call<WorkerSpec>('worker', worker));
      continue;
    }
    const { files, errors } = await rpc.call<TypecheckResult>('typecheck', file.absolutePath, label);
    new ResultSender((record) => session.send(record), jobs.length > 1 ? [label] : []).finish(files);
    for (const thrown of errors) session.send({ type: 'error', error: fromVitestError(thrown) });
    if (session.order.coverage) session.handOver('istanbul', {});
    session.inputs?.untracked();
  }
}

async function serve(session: Session<VitestSettings>): Promise<void> {
  const { address, job: index } = session.order.settings;
  const leftovers = new Leftovers();
  const rpc = new RpcClient(address, (error) => fail(session, error));
  session.recordInputs(RUNNER_CODE);
  const createHost = async (worker: number | undefined): Promise<VitestHost> => {
    const { coverage, inputs, inspect, root, scratch } = session.order;
    session.coverDescendants();
    session.cacheCode((folder, v8Flags) => {
      // The record for `--cache` needs each place where Node looks for a dependency.
      const resolutions = inputs === 'all' ? undefined : shareImportResolutions(root, path.dirname(scratch));
      const code = cacheCompiledCode(folder, v8Flags, coverage !== undefined);
      return { flush: () => [...code.flush(), ...(resolutions?.flush() ?? [])] };
    });
    if (inspect) removeTimeouts();
    return new VitestHost(session, rpc, await rpc.call<WorkerSpec>('worker', worker), leftovers);
  };
  const loadsAhead = session.order.isAhead && index === undefined && Number.isInteger(workerIndex);
  let host = loadsAhead ? await createHost(workerIndex) : undefined;
  // A failure is reported for the file that comes.
  await host?.load().catch(() => {});
  for (let file = session.nextFileSync(); file; file = session.nextFileSync()) {
    rpc.keepAlive(true);
    const jobs = await rpc.call<Job[] | undefined>('jobs', file.absolutePath);
    if (!jobs) throw new Error('Vitest has no project that runs this file.');
    const job = index === undefined && jobs.length > 1 ? undefined : jobs[index ?? 0];
    if (!job?.context) {
      await runJobs(session, rpc, file, jobs);
      end(session);
    }
    host ??= await createHost(job.worker);
    await host.run(file, job.context, jobs.length > 1 ? [job.label] : []);
    const reason = file.last ? undefined : await host.reset();
    const retired = session.order.neverRetires ? undefined : reason;
    if (file.last || retired) {
      await host.stop();
      end(session, retired);
    }
    session.endFile(true);
    collectFinishedFiles();
  }
  await host?.stop();
  exit(0);
}

export function main(): void {
  if (session) serve(session).catch((thrown) => fail(session, thrown));
}
