import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { formatDuration } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { type Address, addressOf } from './address.js';
import { type Libraries, loadLibraries } from './libraries.js';
import { BEAT_MS, type Waits } from './timeouts.js';

const RECONNECT_MS = 200;
/** A Redis that starts with the job is up by then, and a wrong address shouldn't cost more. */
const LONGEST_FIRST_WAIT_MS = 5000;
const FAREWELL_MS = 2000;

/** Redis has answered, or TLS has, and another try would get the same answer. */
const isRefusal = (error: Error): boolean =>
  error.name === 'ReplyError' || /CERT|SIGNATURE/.test((error as NodeJS.ErrnoException).code ?? '');

/** The connection to Redis. Commands wait through an outage, so whatever awaits one does it `unlessLost`. */
export class Link {
  readonly redis: Redis;
  readonly bullmq: Libraries['bullmq'];
  readonly address: Address;
  readonly #loss = new AbortController();
  readonly #whenLost = new Set<() => void>();
  #lastError = '';
  #isClosed = false;

  private constructor(url: string, { bullmq, Redis }: Libraries) {
    this.bullmq = bullmq;
    this.address = addressOf(url);
    const retryStrategy = (): number | null => (this.#isClosed ? null : RECONNECT_MS);
    try {
      this.redis = new Redis(url, { maxRetriesPerRequest: null, retryStrategy, disconnectTimeout: 100 });
    } catch {
      throw new UsageError("The URL of --queue can't be read.", { hint: 'Write a % in a password as %25.' });
    }
    this.redis.on('error', this.note);
  }

  /** Resolves to `undefined` if it is interrupted first. */
  static async open(url: string, waits: Waits, signal: AbortSignal): Promise<Link | undefined> {
    const link = new Link(url, await loadLibraries());
    let wasRefused = false;
    link.redis.on('error', (error) => {
      wasRefused ||= isRefusal(error);
    });
    const patienceMs = Math.min(waits.silenceMs, LONGEST_FIRST_WAIT_MS);
    const isWaiting = (): boolean => link.redis.status !== 'ready' && !wasRefused && !signal.aborted;
    for (const deadline = performance.now() + patienceMs; isWaiting() && performance.now() < deadline; ) await sleep(5);
    if (link.redis.status === 'ready' && !wasRefused) return link;
    link.#disconnect();
    if (signal.aborted) return undefined;
    const what = wasRefused ? 'refused the connection' : `did not answer within ${formatDuration(patienceMs)}`;
    throw new UsageError(link.#sentence(what), {
      hint: wasRefused ? 'Check the user, password and database in --queue.' : 'Check the host and port in --queue.',
    });
  }

  /** Its reason is a sentence on why the queue can no longer be used. */
  get lost(): AbortSignal {
    return this.#loss.signal;
  }

  lose(why: string): void {
    this.#loss.abort(why);
    for (const giveUp of this.#whenLost) giveUp();
  }

  /** For the time before a run has started, when there is no report to put the loss in. */
  throwIfLost(): void {
    if (this.lost.aborted) throw new UsageError(this.lost.reason, { hint: 'Check the server that --queue names.' });
  }

  /** For an error that may pass. The error itself goes no further: it holds the arguments of its command. */
  readonly note = (error: unknown): void => {
    const message = messageOf(error) || (error as NodeJS.ErrnoException).code || '';
    this.#lastError = this.address.scrub(message).replace(/\.$/, '');
  };

  /** For an error that leaves work undone. */
  readonly fail = (error: unknown): void => {
    this.note(error);
    this.lose(this.#sentence('failed a command'));
  };

  /** Resolves to `undefined` once the link is lost, which a rejection of `work` brings about too. */
  unlessLost<Value>(work: Promise<Value>): Promise<Value | undefined> {
    return new Promise((resolve) => {
      const giveUp = (): void => resolve(undefined);
      this.#whenLost.add(giveUp);
      work.then(resolve, this.fail).finally(() => this.#whenLost.delete(giveUp));
      if (this.lost.aborted) giveUp();
    });
  }

  /** Calls `beat` again and again, until the link is lost. That it is when none succeeds for `silenceMs`. */
  async pulse(silenceMs: number, beat: () => Promise<unknown>): Promise<void> {
    // Counting ticks leaves out the time for which this process itself stood still.
    let silentMs = 0;
    const timer = setInterval(() => {
      silentMs += BEAT_MS;
      if (silentMs > silenceMs)
        this.lose(this.#sentence(`was lost: it gave no answer for ${formatDuration(silenceMs)}`));
    }, BEAT_MS);
    const answered = (): void => {
      silentMs = 0;
      this.#lastError = '';
    };
    while (!this.lost.aborted) {
      if (!this.#isClosed) await this.unlessLost(beat().then(answered, this.note));
      await sleep(BEAT_MS);
    }
    clearInterval(timer);
  }

  /** `farewell` gets a moment, and no more, since Redis may be gone. */
  async close(farewell?: () => Promise<unknown>): Promise<void> {
    this.#isClosed = true;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, this.redis.status === 'ready' ? FAREWELL_MS : 0);
      void Promise.allSettled([farewell?.()]).then(() => resolve(clearTimeout(timer)));
    });
    this.#disconnect();
  }

  #disconnect(): void {
    this.#isClosed = true;
    this.lose('The queue was closed.');
    this.redis.disconnect();
  }

  #sentence(what: string): string {
    return `Redis at ${this.address.shown} ${what}${this.#lastError ? ` (${this.#lastError})` : ''}.`;
  }
}
