// Runs each file in a worker of AVA's own making, so that files are as isolated as under AVA.
import { distPath } from '../../../core/dist-path.js';
import { formatDuration } from '../../../core/text.js';
import { runFiles } from '../../../host/file-loop.js';
import { Session } from '../../../host/session.js';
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

const MAX_TIMER_MS = 2 ** 31 - 1;

async function runFile(session: Session<AvaSettings>, fork: Fork, file: string): Promise<void> {
  const { folder, options, filter, timeoutMs } = session.order.settings;
  const preloads = filter ? [[distPath('host/ava-filter.cjs'), folder, filter]] : [];
  const worker = fork(file, { ...options, require: [...preloads, ...options.require] }, options.nodeArguments);
  const results = new ResultSender(session, options.failFast === true);
  const abort = (message: string): void => {
    results.abort({ message });
    worker.exit();
  };
  let timer: NodeJS.Timeout | undefined;
  let allowedUntil = 0;
  /** AVA's timeout counts from the last event, and a test may ask for longer. */
  const restartTimer = (allowedMs = 0): void => {
    allowedUntil = Math.max(allowedUntil, performance.now() + Math.max(allowedMs, timeoutMs));
    clearTimeout(timer);
    const message = `AVA's timeout passed: no test ended for ${formatDuration(timeoutMs)}.`;
    if (timeoutMs > 0)
      timer = setTimeout(abort, Math.min(MAX_TIMER_MS, allowedUntil - performance.now() + 100), message);
  };
  restartTimer();
  worker.onStateChange((event) => {
    if (!event.chunk) restartTimer(event.period);
    results.receive(event);
  });
  worker.onConnectSharedWorker(() => abort("AVA's shared workers need all files in one process, so run AVA itself."));
  await worker.promise;
  // AVA delivers its events on later ticks.
  await new Promise((resolve) => setImmediate(resolve));
  clearTimeout(timer);
  results.end();
}

const session = Session.open<AvaSettings>();
// The probe for inputs doesn't reach into AVA's workers, and a file with no record always runs.
session?.startProbes('coverage');

export function main(): void {
  if (!session) return;
  void runFiles(session, async () => {
    const { default: fork } = await importFromAva<{ default: Fork }>(session.order.settings.folder, 'fork');
    return { run: (file) => runFile(session, fork, file) };
  });
}
