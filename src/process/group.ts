import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import type { Command, ProcessExit } from '../core/command.js';
import { messageOf } from '../core/usage-error.js';
import { IS_WINDOWS, killGroup } from './kill.js';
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
  /** `program` is a line for the system's shell. */
  readonly shell?: boolean;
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

export function startGroup(command: Command, { stdio, shell, lingers }: GroupOptions): Group {
  let child: ChildProcess;
  try {
    child = spawn(command.program, command.args, {
      cwd: command.cwd,
      env: { ...process.env, ...command.env },
      detached: !IS_WINDOWS,
      windowsHide: true,
      stdio,
      shell,
    });
  } catch (error) {
    return failedGroup(Promise.resolve(startFailure(error)));
  }
  const { pid } = child;
  if (!pid) return failedGroup(new Promise((resolve) => child.once('error', (error) => resolve(startFailure(error)))));

  hold(`group:${pid}`);
  let isOver = false;
  const kill = (): void => {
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
