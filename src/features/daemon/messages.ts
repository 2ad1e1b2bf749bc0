// A client sends one word and a line end, and the daemon answers with a `Reply` as JSON.
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { daemonAddress } from './paths.js';

const TIMEOUT_MS = 30_000;
const NO_DAEMON = ['ENOENT', 'ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'ENOTSOCK'];

/** `reload` is answered once the daemon follows the list as it is now, and `stop` once all that it ran has ended. */
export type Request = 'status' | 'reload' | 'stop';

export interface Reply {
  readonly version: 1;
  readonly pid: number;
  readonly startedAt: number;
  /** The folders that the daemon watches. */
  readonly projects: readonly string[];
}

/** Resolves to `undefined` where no daemon runs. */
export async function askDaemon(request: Request): Promise<Reply | undefined> {
  const socket = net.connect(daemonAddress());
  socket.setTimeout(TIMEOUT_MS, () => socket.destroy(new Error('it took too long'))).write(`${request}\n`);
  try {
    const reply = await text(socket);
    return reply ? (JSON.parse(reply) as Reply) : undefined;
  } catch (error) {
    if (NO_DAEMON.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    const cause = error instanceof SyntaxError ? 'its reply is unreadable' : messageOf(error);
    throw new UsageError(`The daemon does not answer: ${cause}.`, { hint: 'End its process, and start it again.' });
  }
}
