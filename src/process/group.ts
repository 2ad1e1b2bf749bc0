import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import type { Command, ProcessExit } from '../core/command.js';
import { messageOf } from '../core/usage-error.js';
import { formGroup, IS_WINDOWS, killGroup } from './kill.js';
import { spawnArguments } from './spawn-arguments.js';
import { hold, release } from './watchdog.js';

/** A process group: a process and all that it starts. */
export interface Group {
  /** The id of the first process, or 0 if that could not start. */
  readonly pid: number;
  readonly stdio: ChildProcess['stdio'] | readonly undefined[];
  /** Resolves when the first process has ended, whoever still holds its output. It never rejects. */
  readonly exited: Promise<ProcessExit>;
  /** Like `exited`, but kills the group after `timeoutMs`, or when `signal` aborts. */
  wait(timeoutMs: number, signal?: AbortSignal): Promise<ProcessExit & { readonly timedOut?: boolean }>;
  signal(signal: NodeJS.Signals): void;
  kill(): void;
}

export interface GroupOptions {
  readonly stdio: StdioOptions;
  /** The rest of the group lives on after the first process, until `kill`. */
  readonly lingers?: boolean;
}

function failedGroup(exited: Promise<ProcessExit>): Group {
  return { pid: 0, stdio: [], exited, wait: () => exited, signal() {}, kill() {} };
}

export const startFailure = (error: unknown): ProcessExit => ({
  code: null,
  signal: null,
  startError: messageOf(error),
});

export function startGroup(command: Command, { stdio, lingers }: GroupOptions): Group {
  let child: ChildProcess;
  try {
    const { program, args, options } = spawnArguments(command);
    child = spawn(program, args, { ...options, detached: !IS_WINDOWS, stdio });
  } catch (error) {
    return failedGroup(Promise.resolve(startFailure(error)));
  }
  const { pid } = child;
  if (!pid) return failedGroup(new Promise((resolve) => child.once('error', (error) => resolve(startFailure(error)))));

  formGroup(child);
  hold(`group:${pid}`);
  let isOver = false;
  const kill = (): void => {
    // By now the id may be that of another group.
    if (isOver) return;
    isOver = true;
    release(`group:${pid}`);
  };
  // A broken pipe is ignored, as the exit reports the same failure.
  for (const stream of child.stdio) stream?.on('error', () => {});
  const exited = new Promise<ProcessExit>((resolve) => {
    child.once('exit', (code, signal) => {
      if (!lingers) kill();
      resolve({ code, signal });
    });
  });
  const wait: Group['wait'] = async (timeoutMs, abort) => {
    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      kill();
    }, timeoutMs);
    abort?.addEventListener('abort', kill);
    const exit = await exited;
    clearTimeout(timer);
    abort?.removeEventListener('abort', kill);
    return { ...exit, timedOut };
  };
  const signal: Group['signal'] = (name) => (isOver ? undefined : killGroup(pid, name));
  return { pid, stdio: child.stdio, exited, wait, kill, signal };
}
