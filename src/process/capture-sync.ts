import { createRequire } from 'node:module';
import type { Command } from '../core/command.js';
import { spawnArguments } from './spawn-arguments.js';

/** Runs a short-lived program synchronously. Returns its stdout and stderr, or `undefined` if it fails. */
export function captureSync(command: Command): string | undefined {
  // node:child_process loads late: tests import this file through requires(), and most never spawn.
  const { spawnSync }: typeof import('node:child_process') = createRequire(import.meta.url)('node:child_process');
  const { program, args, options } = spawnArguments(command);
  const { status, stdout, stderr } = spawnSync(program, args, {
    ...options,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 20_000,
    killSignal: 'SIGKILL',
  });
  return status === 0 ? stdout + stderr : undefined;
}
