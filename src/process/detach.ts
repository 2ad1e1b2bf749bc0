import { spawn } from 'node:child_process';
import type { Command, ProcessExit } from '../core/command.js';
import { startFailure } from './group.js';
import { spawnArguments } from './spawn-arguments.js';

/** Starts a program that is to outlive this one, with its output in `logFd`. Resolves if it ends while this one lives. */
export function detach(command: Command, logFd: number): Promise<ProcessExit> {
  const { program, args, options } = spawnArguments(command);
  const child = spawn(program, args, { ...options, detached: true, stdio: ['ignore', logFd, logFd] });
  child.unref();
  return new Promise((resolve) => {
    child.once('error', (error) => resolve(startFailure(error)));
    child.once('exit', (code, signal) => resolve({ code, signal }));
  });
}
