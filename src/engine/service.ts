import type { Duplex } from 'node:stream';
import { type Command, describeExit } from '../core/command.js';
import { CONTROL_FD } from '../core/protocol/records.js';
import type { Service, ServiceReply } from '../core/protocol/service.js';
import { formatDuration } from '../core/text.js';
import { UsageError } from '../core/usage-error.js';
import type { Scope } from '../process/scope.js';
import { Log } from './log.js';
import { outputHint, stepTimeoutMs } from './shell-step.js';

export interface ServiceOptions {
  readonly timeoutMs: number;
  /** Receives what the service printed while it answered. */
  onOutput(text: string): void;
}

export function startService(scope: Scope, title: string, command: Command, options: ServiceOptions): Service {
  const log = new Log(`${scope.scratchPath()}log`);
  const group = scope.start(command, { stdio: ['ignore', log.fd, log.fd, 'pipe'] });
  const control = group.stdio[CONTROL_FD] as Duplex | undefined;
  const waiting: ((reply: ServiceReply | UsageError) => void)[] = [];
  const limitMs = stepTimeoutMs(options.timeoutMs);
  let exitError: UsageError | undefined;
  let timeoutText: string | undefined;

  let unread = '';
  control?.setEncoding('utf8').on('data', (text: string) => {
    const lines = text.split('\n');
    lines[0] = unread + lines[0];
    unread = lines.pop() ?? '';
    for (const line of lines) {
      const output = log.takeText().trimEnd();
      if (output) options.onOutput(output);
      waiting.shift()?.(JSON.parse(line) as ServiceReply);
    }
  });
  const ended = group.exited.then((exit) => {
    const hint = outputHint(log, 'It printed nothing.');
    exitError = new UsageError(`${title} ${timeoutText ?? describeExit(exit)}.`, { hint });
    control?.destroy();
    log.close();
    for (const settle of waiting.splice(0)) settle(exitError);
  });

  return {
    async ask<Reply>(request: unknown): Promise<Reply> {
      if (exitError) throw exitError;
      const timer = setTimeout(() => {
        timeoutText = `did not answer within ${formatDuration(limitMs)}`;
        group.kill();
      }, limitMs);
      control?.write(`${JSON.stringify(request)}\n`);
      const reply = await new Promise<ServiceReply | UsageError>((resolve) => waiting.push(resolve));
      clearTimeout(timer);
      if (reply instanceof UsageError) throw reply;
      if (reply.ok) return reply.value as Reply;
      const [cause, ...details] = reply.error.message.trim().split('\n');
      const location = /^\s+at (?!.*node_modules|.*node:)(.+)/m.exec(reply.error.stack ?? '')?.[1];
      const prose = details.filter((line) => !/^\s+at /.test(line));
      const hint = prose.join('\n').trim();
      throw new UsageError(`${title} failed: ${cause}`, {
        hint: hint || (location && `It was thrown in ${location}.`),
      });
    },
    stop(): Promise<void> {
      group.kill();
      return ended;
    },
  };
}
