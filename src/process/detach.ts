import { spawn } from 'node:child_process';
import type { Command, ProcessExit } from '../core/command.js';
import { startFailure } from './group.js';

/** Starts a program that is to outlive this one, with its output in `logFd`. Resolves if it ends while this one lives. */
export function detach({ program, args, cwd, env }: Command, logFd: number): Promise<ProcessExit> {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    detached: true,
    windowsHide: true,
    stdio: ['ignore', logFd, logFd],
  });
  child.unref();
  return new Promise((resolve) => {
    child.once('error', (error) => resolve(startFailure(error)));
    child.once('exit', (code, signal) => resolve({ code, signal }));
  });
}
