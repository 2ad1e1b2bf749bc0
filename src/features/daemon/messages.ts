// A client sends one word and a line end, and the daemon answers with a `Reply` as JSON.
import net from 'node:net';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { daemonAddress } from './paths.js';

const PATIENCE_MS = 30_000;

/** `reload` is answered once the daemon follows the list as it is now, and `stop` once all that it ran has ended. */
export type Request = 'status' | 'reload' | 'stop';

export interface Reply {
  readonly version: 1;
  readonly pid: number;
  readonly startedAt: number;
  /** The folders that it watches. */
  readonly projects: readonly string[];
}

/** Resolves to `undefined` where no daemon runs. */
export function askDaemon(request: Request): Promise<Reply | undefined> {
  return new Promise((resolve, reject) => {
    const fail = (cause: string): void =>
      reject(new UsageError(`The daemon does not answer: ${cause}.`, { hint: 'End its process, and start it again.' }));
    const socket = net.connect(daemonAddress());
    let text = '';
    socket.setEncoding('utf8').write(`${request}\n`);
    socket.setTimeout(PATIENCE_MS, () => socket.destroy(new Error('it took too long')));
    socket.on('data', (chunk) => {
      text += chunk;
    });
    socket.on('error', (error: NodeJS.ErrnoException) => {
      const isGone = ['ENOENT', 'ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'ENOTSOCK'].includes(error.code ?? '');
      if (isGone) resolve(undefined);
      else fail(messageOf(error));
    });
    socket.on('end', () => {
      try {
        resolve(text ? (JSON.parse(text) as Reply) : undefined);
      } catch {
        fail('its reply is unreadable');
      }
    });
  });
}
