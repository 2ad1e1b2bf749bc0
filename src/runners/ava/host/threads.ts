// Runs each file in a thread of AVA's own making, so that files are as isolated as under AVA.
import { distPath } from '../../../core/dist-path.js';
import { runFiles } from '../../../host/file-loop.js';
import type { Session } from '../../../host/session.js';
import type { AvaSettings } from '../protocol.js';
import { importFromAva } from './library.js';
import { type AvaEvent, ResultSender } from './results.js';

interface Worker {
  readonly promise: Promise<void>;
  exit(): void;
  onStateChange(listener: (event: AvaEvent) => void): void;
  onConnectSharedWorker(listener: () => void): void;
}

type Fork = (file: string, options: object, nodeArguments: readonly string[]) => Worker;

/** The real environment. Under --cache, `process.env` becomes a proxy that notes what is read. */
const { env } = process;

/** AVA copies the environment for its thread, which is no read by the file. The thread's probe notes those. */
function withRealEnv<Result>(work: () => Result): Result {
  const watched = process.env;
  process.env = env;
  try {
    return work();
  } finally {
    process.env = watched;
  }
}

async function runFile(session: Session<AvaSettings>, fork: Fork, file: string): Promise<void> {
  const { settings, inputs } = session.order;
  const { options } = settings;
  // A host that is preloaded into a thread starts the probes there.
  const probes = inputs && settings.recordsInputs ? ['--require', distPath('host/ava.cjs')] : [];
  const worker = withRealEnv(() => fork(file, options, [...probes, ...options.nodeArguments]));
  const results = new ResultSender(session, () => worker.exit());
  worker.onStateChange((event) => results.receive(event));
  worker.onConnectSharedWorker(() => results.receive({ type: 'shared-worker-connect', title: '' }));
  await worker.promise;
  // AVA delivers its events on later ticks.
  await new Promise((resolve) => setImmediate(resolve));
  results.end();
}

export function runInThreads(session: Session<AvaSettings>): Promise<void> {
  return runFiles(session, async () => {
    const { default: fork } = await importFromAva<{ default: Fork }>(session.order.settings.folder, 'fork');
    return { run: (file) => runFile(session, fork, file) };
  });
}
