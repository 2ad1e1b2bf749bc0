import { createRequire } from 'node:module';
import type { Command } from '../core/command.js';

/** What a short-lived program prints, for callers that can't wait. It is undefined where the program fails. */
export function captureSync({ program, args, cwd, env }: Command): string | undefined {
  // Tests import this through requires(), and most of them never need the module.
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
