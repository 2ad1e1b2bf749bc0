import fs from 'node:fs';
import type { Command } from '../core/command.js';
import { CONTROL_FD, type ParentMessage, RECORDS_VARIABLE } from '../core/protocol/records.js';
import type { Scope } from '../process/scope.js';
import { Log } from './log.js';

export const NATIVE_SIGNALS: readonly string[] = ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGABRT', 'SIGTRAP'];

const repeatFlag = (flag: string, values: readonly string[]): string[] => values.flatMap((value) => [flag, value]);

const DEBUGGERS = [
  {
    program: 'gdb',
    args: [
      ...['-q', '-nx', '-batch', '-iex', 'set debuginfod enabled off'],
      ...repeatFlag('-ex', [
        'handle all nostop noprint pass',
        'handle SIGSEGV SIGBUS SIGILL SIGFPE SIGABRT stop print',
      ]),
      ...repeatFlag('-ex', ['run', 'backtrace 64']),
      '--args',
    ],
    frame: /^#\d+ .*$/gm,
  },
  {
    program: 'lldb',
    args: [
      ...['--batch', '--no-lldbinit'],
      ...repeatFlag('-O', ['settings set target.process.stop-on-exec false', 'settings set target.disable-aslr false']),
      ...repeatFlag('-o', ['run']),
      ...repeatFlag('-k', ['thread backtrace -c 64', 'kill', 'quit']),
      '--',
    ],
    frame: /(?<=thread backtrace[\s\S]*)frame #\d+: .*$/gm,
  },
];

/** Runs a crashed file once more under a debugger. Returns the native stack, or a sentence on why there is none. */
export async function nativeStack(
  scope: Scope,
  command: Command,
  messages: (scratch: string) => readonly ParentMessage[],
  limit: { readonly timeoutMs: number; readonly signal: AbortSignal },
): Promise<{ backtrace?: string; problem?: string }> {
  const scratch = scope.scratchPath();
  const lines = [...messages(scratch), { type: 'close' }].map((message) => `${JSON.stringify(message)}\n`);
  fs.writeFileSync(`${scratch}messages`, lines.join(''));
  // A debugger may close the descriptors that it inherits, so a shell opens the messages inside the debugged process.
  const target = ['/bin/sh', '-c', `exec "$@" ${CONTROL_FD}<"$0" >/dev/null 2>&1`, `${scratch}messages`];
  const env = { ...command.env, [RECORDS_VARIABLE]: `${scratch}records` };

  for (const { program, args, frame } of DEBUGGERS) {
    const log = new Log(`${scratch}${program}`);
    const group = scope.start(
      { program, args: [...args, ...target, command.program, ...command.args], cwd: command.cwd, env },
      { stdio: ['ignore', log.fd, log.fd] },
    );
    const exit = await group.wait(limit.timeoutMs, limit.signal);
    const output = log.takeText();
    log.close();
    if (exit.startError) continue;
    const frames = output.match(frame);
    if (frames) return { backtrace: frames.join('\n') };
    return { problem: `Run again under ${program}, it left no stack: ${output.trim().split('\n').at(-1)}` };
  }
  return { problem: 'Install gdb or lldb, and --backtrace shows the native stack.' };
}
