// A process can be Vitest's worker for one project only, so a file of several projects gets a child process for each.
import { spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { distPath } from '../../../core/dist-path.js';
import { envFrom } from '../../../core/env-changes.js';
import { CONTROL_FD, RECORDS_VARIABLE, type RunMessage, type StartMessage } from '../../../core/protocol/records.js';
import { COVERAGE_VARIABLE } from '../../../features/coverage/protocol.js';
import { writeLine } from '../../../host/channel.js';
import type { VitestSettings, WorkerSpec } from '../protocol.js';

const recordsFile = process.env[RECORDS_VARIABLE];

/** Tells the parent host that this process has run its job to the end. */
export function endJob(): void {
  writeLine(CONTROL_FD, 0);
}

/** The child appends to this process's records and output. If it dies, this process dies the same way. */
export async function runJobProcess(
  order: StartMessage<VitestSettings>,
  file: RunMessage,
  job: number,
  worker: WorkerSpec,
): Promise<void> {
  const host = distPath('host/vitest.cjs');
  // The child needs the debugger's port.
  if (order.inspect) (await import('node:inspector')).close();
  const child = spawn(
    process.execPath,
    ['--require', host, '--expose-internals', ...worker.execArgv, distPath('host/main.cjs'), host],
    {
      env: { ...process.env, ...envFrom(worker.env), [RECORDS_VARIABLE]: recordsFile, [COVERAGE_VARIABLE]: '' },
      stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
    },
  );
  const start = { ...order, scratch: `${order.scratch}-${job}`, shared: false, settings: { ...order.settings, job } };
  const control = child.stdio[CONTROL_FD] as Duplex;
  control.on('error', () => {}).write(`${JSON.stringify(start)}\n${JSON.stringify({ ...file, last: true })}\n`);
  const hasFinished = new Promise((resolve) =>
    control.on('data', () => resolve(true)).on('close', () => resolve(false)),
  );
  const [code, signal] = await new Promise<[number | null, string | null]>((resolve, reject) => {
    child.on('error', reject).on('exit', (...exit) => resolve(exit));
  });
  if (signal) process.kill(process.pid, signal);
  if (code !== 0 || !(await hasFinished)) process.exit(code ?? 1);
}
