import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { describeExit } from '../../core/command.js';
import { distPath } from '../../core/dist-path.js';
import type { Listener } from '../../core/events.js';
import { UsageError } from '../../core/usage-error.js';
import { startGroup } from '../../process/group.js';
import type { ContainerEngine } from './engine.js';
import { AGENT_ARGUMENT, type AgentMessage, type Assignment, type Interrupt, MESSAGE_MARK } from './messages.js';
import { FALLBACK_NODE } from './mounts.js';

const START_NODE = `if command -v node >/dev/null; then exec node "$@"; else exec ${FALLBACK_NODE} "$@"; fi`;
const KEPT_STDERR = 4000;

export interface AgentObserver {
  readonly listener: Listener;
  /** Gets each line of the agent's stdout that is not a message. */
  print(line: string): void;
  readonly signal: AbortSignal;
}

export type AgentEnd =
  | { readonly kind: 'done'; readonly exitCode: number; readonly stderr: string }
  | { readonly kind: 'lost'; readonly how: string; readonly stderr: string };

function parseMessage(text: string): AgentMessage | undefined {
  try {
    return JSON.parse(text) as AgentMessage;
  } catch {
    // The agent died in the middle of the line, and its missing `done` will say so.
    return undefined;
  }
}

/**
 * Runs the agent in a running container. No engine passes signals through `exec`, so the agent watches its stdin, which
 * closes however this process ends, and then ends all that it has started.
 */
export async function runAgent(
  engine: ContainerEngine,
  containerName: string,
  assignment: Assignment,
  { listener, print, signal }: AgentObserver,
): Promise<AgentEnd> {
  const inside = ['sh', '-c', START_NODE, 'paralane', distPath('cli/main.cjs'), AGENT_ARGUMENT];
  const group = startGroup(engine.command(['exec', '--interactive', containerName, ...inside]), { stdio: 'pipe' });
  const [stdin, stdout, stderr] = group.stdio as [Writable?, Readable?, Readable?];
  const send = (message: Assignment | Interrupt): unknown => stdin?.write(`${JSON.stringify(message)}\n`);
  const interrupt = (): unknown =>
    send({ reason: typeof signal.reason === 'string' ? (signal.reason as Interrupt['reason']) : 'SIGINT' });
  let output = '';
  stderr?.setEncoding('utf8').on('data', (text: string) => {
    output = (output + text).slice(-KEPT_STDERR);
  });
  send(assignment);
  if (signal.aborted) interrupt();
  signal.addEventListener('abort', interrupt);
  try {
    let last: AgentMessage | undefined;
    for await (const line of stdout ? createInterface({ input: stdout }) : []) {
      const at = line.indexOf(MESSAGE_MARK);
      if (at !== 0) print(at < 0 ? line : line.slice(0, at));
      const message = at < 0 ? undefined : parseMessage(line.slice(at + MESSAGE_MARK.length));
      if (message?.type === 'event') listener(message.event);
      else last = message ?? last;
    }
    const exit = await group.exited;
    if (last?.type === 'usage-error') throw new UsageError(last.message, { hint: last.hint });
    return last?.type === 'done'
      ? { kind: 'done', exitCode: last.exitCode, stderr: output }
      : { kind: 'lost', how: describeExit(exit), stderr: output };
  } finally {
    signal.removeEventListener('abort', interrupt);
    group.kill();
  }
}
