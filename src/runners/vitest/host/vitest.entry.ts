import type { RunMessage } from '../../../core/protocol/records.js';
import { Leftovers } from '../../../host/module-runner/leftovers.js';
import { Session } from '../../../host/session.js';
import { PROCESS_VARIABLE, type VitestSettings } from '../protocol.js';
import { VitestHost } from './host.js';
import { endPart, runPart } from './job-process.js';
import { fromVitestError, Results, type Task } from './results.js';
import { type Habits, type Job, Link, type Worker } from './rpc.js';

const session = Session.open<VitestSettings>();
// Vitest replaces it with a function that throws.
const exit = process.exit.bind(process);
delete process.env[PROCESS_VARIABLE];

function end(session: Session<VitestSettings>, retired?: string): never {
  if (session.order.settings.part === undefined) session.endFile(false, retired);
  else endPart();
  return exit(0);
}

function fail(session: Session<VitestSettings>, thrown: unknown): never {
  session.send({ type: 'error', error: fromVitestError(thrown) });
  return end(session);
}

/** For a file that is more than one job, or a type check. */
async function runEach(session: Session<VitestSettings>, link: Link, file: RunMessage, jobs: Job[]): Promise<void> {
  for (const [part, { worker, label }] of jobs.entries()) {
    if (worker !== undefined) {
      await runPart(session.order, file, part, await link.call<Worker>('worker', worker));
      continue;
    }
    const { files, errors } = await link.call<{ files: Task[]; errors: unknown[] }>(
      'typecheck',
      file.absolutePath,
      label,
    );
    new Results((record) => session.send(record), jobs.length > 1 ? [label] : []).finish(files);
    for (const thrown of errors) session.send({ type: 'error', error: fromVitestError(thrown) });
    if (session.order.coverage) session.handOver('istanbul', {});
    if (session.order.inputs) session.handOver('inputs', { source: 'module-graph', files: [], doubts: ['unknown'] });
  }
}

async function serve(session: Session<VitestSettings>): Promise<void> {
  const { address, part } = session.order.settings;
  const leftovers = new Leftovers();
  const link = new Link(address, (error) => fail(session, error));
  let host: VitestHost | undefined;
  for (let file = session.nextFileSync(); file; file = session.nextFileSync()) {
    link.holdProcess(true);
    const jobs = await link.call<Job[] | undefined>('jobs', file.absolutePath);
    if (!jobs) throw new Error('Vitest has no project that runs this file.');
    const job = part === undefined && jobs.length > 1 ? undefined : jobs[part ?? 0];
    if (!job?.context) {
      await runEach(session, link, file, jobs);
      end(session);
    }
    if (!host) {
      session.coverDescendants();
      const worker = await link.call<Worker>('worker', job.worker);
      host = new VitestHost(session, link, worker, await link.call<Habits>('habits', worker.project), leftovers);
    }
    await host.run(file, job.context, jobs.length > 1 ? [job.label] : []);
    const reason = file.last ? undefined : await host.reset();
    const retired = session.order.neverRetires ? undefined : reason;
    if (file.last || retired) {
      await host.stop();
      end(session, retired);
    }
    session.endFile(true);
  }
  await host?.stop();
  exit(0);
}

export function main(): void {
  if (session) serve(session).catch((thrown) => fail(session, thrown));
}
