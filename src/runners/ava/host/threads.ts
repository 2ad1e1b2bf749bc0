// Runs each file in a new thread, made as AVA makes it. AVA's own module for that would load all of AVA into the host too.
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { distPath } from '../../../core/dist-path.js';
import { runFiles } from '../../../host/file-loop.js';
import type { Session } from '../../../host/session.js';
import type { AvaSettings, CachePlaces } from '../protocol.js';
import { ANSWERS } from './library.js';
import { type AvaEvent, ResultSender } from './results.js';

/** The real environment. Under --cache, `process.env` becomes a proxy, which would count each variable as read. */
const { env } = process;

function startThread({ order }: Session<AvaSettings>, file: string): Worker {
  const { settings, codeCache, coverage, root, scratch } = order;
  const { folder, options } = settings;
  // Stored code has no counters.
  const caches: CachePlaces | undefined =
    codeCache && !coverage ? { codeCache, root, scratchDir: path.dirname(scratch) } : undefined;
  return new Worker(path.join(folder, 'lib/worker/base.js'), {
    argv: [...(options.workerArgv ?? [])],
    env: { NODE_ENV: 'test', ...env, ...options.environmentVariables },
    execArgv: ['--require', distPath('host/ava-thread.cjs'), ...options.nodeArguments, '--enable-source-maps'],
    workerData: { options: { baseDir: process.cwd(), ...options, file, paralaneCaches: caches } },
    trackUnmanagedFds: true,
    stdin: true,
  });
}

async function runFile(session: Session<AvaSettings>, file: string): Promise<void> {
  const thread = startThread(session, file);
  const results = new ResultSender(session, () => void thread.terminate());
  thread.on('message', (message?: { ava?: AvaEvent }) => {
    const type = message?.ava && ANSWERS[message.ava.type];
    if (type) thread.postMessage({ ava: { type } });
    else if (message?.ava) results.receive(message.ava);
  });
  thread.on('error', (originalError) => results.receive({ type: 'worker-failed', title: '', err: { originalError } }));
  results.end(await new Promise<number>((resolve) => thread.once('exit', resolve)));
}

export function runInThreads(session: Session<AvaSettings>): Promise<void> {
  return runFiles(session, async () => ({ run: (file) => runFile(session, file) }));
}
