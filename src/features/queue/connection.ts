import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { formatDuration } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { type Address, addressOf } from './address.js';
import { HEARTBEAT_MS, type QueueTimeouts } from './timeouts.js';

const RECONNECT_MS = 200;
/** The longest wait for the first connection. A Redis that starts with the CI job is up by then. */
const LONGEST_FIRST_WAIT_MS = 5000;
const CLEAN_UP_MS = 2000;

type Libraries = [bullmq: typeof import('bullmq'), ioredis: { Redis: typeof Redis }];

/** Loads the optional dependencies. Nothing else may import them at run time. */
function loadLibraries(): Promise<Libraries> {
  return Promise.all([import('bullmq'), import('ioredis')]).catch((error: NodeJS.ErrnoException) => {
    if (!error.code?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new UsageError('--queue needs the optional packages bullmq and ioredis, which are not installed.', {
      hint: 'Install without --omit=optional, or run: npm install --save-dev bullmq ioredis',
    });
  });
}

/** Whether Redis or TLS has rejected the connection, so that another try would fail alike. */
const isRefusal = (error: Error): boolean =>
  error.name === 'ReplyError' || /CERT|SIGNATURE/.test((error as NodeJS.ErrnoException).code ?? '');

/** The connection to Redis. Commands wait through an outage, so callers await them with `unlessLost`. */
export class RedisConnection {
  readonly redis: Redis;
  readonly bullmq: Libraries[0];
  /** The host and port, for messages. */
  readonly host: string;
  readonly #address: Address;
  readonly #loss = new AbortController();
  /** Aborts when the queue can no longer be used, with a sentence on why as its reason. */
  readonly lost = this.#loss.signal;
  readonly #whenLost = new Set<() => void>();
  #lastError = '';
  #isClosed = false;

  private constructor(url: string, [bullmq, { Redis }]: Libraries) {
    this.bullmq = bullmq;
    this.#address = addressOf(url);
    this.host = this.#address.shown;
    const { serverName: servername } = this.#address;
    const tls = servername && { tls: { servername } };
    const retryStrategy = (): number | null => (this.#isClosed ? null : RECONNECT_MS);
    try {
      this.redis = new Redis(url, { maxRetriesPerRequest: null, retryStrategy, disconnectTimeout: 100, ...tls });
    } catch {
      throw new UsageError("The URL of --queue can't be read.", { hint: 'Write a % in a password as %25.' });
    }
    this.redis.on('error', this.noteError);
  }

  /** Connects to Redis. Resolves to `undefined` if `signal` aborts first. */
  static async open(url: string, timeouts: QueueTimeouts, signal: AbortSignal): Promise<RedisConnection | undefined> {
    const connection = new RedisConnection(url, await loadLibraries());
    let wasRefused = false;
    connection.redis.on('error', (error) => {
      wasRefused ||= isRefusal(error);
    });
    const timeoutMs = Math.min(timeouts.silenceMs, LONGEST_FIRST_WAIT_MS);
    const isWaiting = (): boolean => connection.redis.status !== 'ready' && !wasRefused && !signal.aborted;
    for (const deadline = performance.now() + timeoutMs; isWaiting() && performance.now() < deadline; ) await sleep(5);
    if (connection.redis.status === 'ready' && !wasRefused) return connection;
    connection.#disconnect();
    if (signal.aborted) return undefined;
    const what = wasRefused ? 'refused the connection' : `did not answer within ${formatDuration(timeoutMs)}`;
    throw new UsageError(connection.#describe(what), {
      hint: wasRefused ? 'Check the user, password and database in --queue.' : 'Check the host and port in --queue.',
    });
  }

  lose(why: string): void {
    this.#loss.abort(why);
    for (const giveUp of this.#whenLost) giveUp();
  }

  /** For the time before a run has started, when there is no report to put the loss in. */
  throwIfLost(): void {
    if (this.lost.aborted) throw new UsageError(this.lost.reason, { hint: 'Check the server that --queue names.' });
  }

  /** Notes a passing error for later messages. Only its text is kept, since the error holds a command's arguments. */
  readonly noteError = (error: unknown): void => {
    const message = messageOf(error) || (error as NodeJS.ErrnoException).code || '';
    this.#lastError = this.#address.scrub(message).replace(/\.$/, '');
  };

  /** Gives up the connection, after an error that leaves work undone. */
  readonly fail = (error: unknown): void => {
    this.noteError(error);
    this.lose(this.#describe('failed a command'));
  };

  /** Awaits `work`, or resolves to `undefined` once the connection is lost. A rejection of `work` loses it too. */
  unlessLost<Value>(work: Promise<Value>): Promise<Value | undefined> {
    return new Promise((resolve) => {
      const giveUp = (): void => resolve(undefined);
      this.#whenLost.add(giveUp);
      work.then(resolve, this.fail).finally(() => this.#whenLost.delete(giveUp));
      if (this.lost.aborted) giveUp();
    });
  }

  /** The value of a key, if it has one and the connection is not lost. */
  get(key: string): Promise<string | null | undefined> {
    return this.unlessLost(this.redis.get(key));
  }

  /** Calls `beat` repeatedly until the connection is lost, as it is when no call succeeds for `silenceMs`. */
  async heartbeat(silenceMs: number, beat: () => Promise<unknown>): Promise<void> {
    const limit = formatDuration(silenceMs);
    // Counting ticks leaves out the time for which this process itself stood still.
    let silentMs = 0;
    const timer = setInterval(() => {
      silentMs += HEARTBEAT_MS;
      if (silentMs > silenceMs) this.lose(this.#describe(`was lost: it gave no answer for ${limit}`));
    }, HEARTBEAT_MS);
    const answered = (): void => {
      silentMs = 0;
      this.#lastError = '';
    };
    while (!this.lost.aborted) {
      if (!this.#isClosed) await this.unlessLost(beat().then(answered, this.noteError));
      await sleep(HEARTBEAT_MS);
    }
    clearInterval(timer);
  }

  /** Disconnects. `cleanUp` gets only a moment, since Redis may be gone. */
  async close(cleanUp?: () => Promise<unknown>): Promise<void> {
    this.#isClosed = true;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, this.redis.status === 'ready' ? CLEAN_UP_MS : 0);
      void Promise.allSettled([cleanUp?.()]).then(() => resolve(clearTimeout(timer)));
    });
    this.#disconnect();
  }

  #disconnect(): void {
    this.#isClosed = true;
    this.lose('The queue was closed.');
    this.redis.disconnect();
  }

  #describe(what: string): string {
    return `Redis at ${this.host} ${what}${this.#lastError ? ` (${this.#lastError})` : ''}.`;
  }
}
