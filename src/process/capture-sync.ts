import { createRequire } from 'node:module';
import type { Command } from '../core/command.js';

/** Runs a short-lived program synchronously. Returns its stdout and stderr, or `undefined` if it fails. */
export function captureSync({ program, args, cwd, env }: Command): string | undefined {
  // node:child_process loads late: tests import this file through requires(), and most never spawn.
  const { spawnSync }: typeof import('node:child_process') = createRequire(import.meta.url)('node:child_process');
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 20_000,
    killSignal: 'SIGKILL',
    windowsHide: true,
  });
  return status === 0 ? stdout + stderr : undefined;
}
