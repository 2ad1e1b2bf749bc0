import { createInterface } from 'node:readline';
import type { Listener } from '../../core/events.js';
import type { UsageError } from '../../core/usage-error.js';
import type { Cli } from '../../run/command.js';
import { type AgentMessage, type Assignment, type Interrupt, MESSAGE_MARK } from './messages.js';

function send(message: AgentMessage): void {
  process.stdout.write(`${MESSAGE_MARK}${JSON.stringify(message)}\n`);
}

async function work({ config, env, task }: Assignment, cli: Cli, signal: AbortSignal): Promise<number> {
  Object.assign(process.env, env);
  process.chdir(config.root);
  if (task.kind === 'run') {
    const { runTests } = await import('../../run/run.js');
    const listener: Listener = (event) => send({ type: 'event', event });
    return (await runTests(config, cli.registry, { ...task.options, signal, listener })).exitCode;
  }
  // A command watches for signals itself.
  signal.addEventListener('abort', () => process.kill(process.pid, signal.reason === 'SIGINT' ? 'SIGINT' : 'SIGTERM'));
  return cli.execute(config, task.argv);
}

/** Works inside a container for the paralane that holds the other end of stdin. */
export async function serveAsAgent(cli: Cli): Promise<number> {
  const controller = new AbortController();
  const assignment = await new Promise<Assignment>((resolve) => {
    createInterface({ input: process.stdin })
      .on('line', (line) => {
        const message = JSON.parse(line) as Assignment | Interrupt;
        if ('task' in message) resolve(message);
        else controller.abort(message.reason);
      })
      // The exit handler kills all that the run has started.
      .on('close', () => process.exit(1));
  });
  try {
    send({ type: 'done', exitCode: await work(assignment, cli, controller.signal) });
  } catch (error) {
    if (!(error instanceof Error) || error.name !== 'UsageError') throw error;
    send({ type: 'usage-error', message: error.message, hint: (error as UsageError).hint });
  }
  return 0;
}
