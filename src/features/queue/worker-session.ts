import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { formatDuration } from '../../core/text.js';
import { UsageError } from '../../core/usage-error.js';
import * as is from '../../storage/shape.js';
import type { Link } from './connection.js';
import type { Message, Report } from './messages.js';
import { Room } from './run-queues.js';
import { isOver, type Phase, Sign } from './run-status.js';
import { type SharedPlan, sharedPlan, type Terms, terms as termsShape } from './terms.js';
import { BEAT_MS, type Waits, waitsOf } from './timeouts.js';

/** The sign of a coordinator that was killed stands for a while, but it grows older than this. */
const FRESH_SIGN_MS = 5 * BEAT_MS;

function read<Value>(shape: is.Shape<Value>, json: string): Value {
  const value = is.parseAs(shape, json);
  if (value) return value;
  throw new UsageError('This worker and the coordinator speak different versions of the queue protocol.', {
    hint: 'Use the same version of paralane on every machine.',
  });
}

/** A worker's place in a run: its sign of life, what it knows of the run's phase, and its way to the coordinator. */
export class Member {
  readonly room: Room;
  readonly terms: Terms;
  phase: Phase = 'planning';
  /** What `performance.now()` was at 0 on the clock of its results. */
  epoch = 0;
  readonly #id = randomBytes(8).toString('hex');
  readonly #reports: Queue<Report>;
  readonly #outbox: (Message | Promise<Message>)[] = [];
  readonly #closing = new AbortController();
  readonly #over = new AbortController();
  #sending = Promise.resolve();
  #sequence = 0;
  #beats = 0;

  private constructor(room: Room, terms: Terms) {
    this.room = room;
    this.terms = terms;
    this.#reports = room.producer('reports');
  }

  /** Waits for the run. Resolves to `undefined` if that is over, or if the wait is interrupted. */
  static async join(link: Link, runId: string, own: Waits, signal: AbortSignal): Promise<Member | undefined> {
    const sign = new Sign(link.redis, runId);
    let beat = (): Promise<unknown> => link.redis.ping();
    void link.pulse(own.silenceMs, () => beat());
    for (const since = performance.now(); !signal.aborted; await sleep(BEAT_MS)) {
      const posting = await link.unlessLost(sign.read());
      link.throwIfLost();
      const waitedMs = performance.now() - since;
      if (posting && isOver(posting.phase)) {
        // A run that ended before this process started may be about to run again under the same id.
        if (posting.ageMs < performance.now() || waitedMs > Math.min(own.silenceMs, own.joinMs)) break;
        continue;
      }
      const prefix = `${sign.prefix}:${posting?.attempt}`;
      const json =
        posting && posting.ageMs < FRESH_SIGN_MS && (await link.unlessLost(link.redis.get(`${prefix}:terms`)));
      if (posting && json) {
        const terms = read(termsShape, json);
        const member = new Member(new Room(link, prefix, waitsOf(terms.options.queueTimeoutMs)), terms);
        beat = () => member.#beat(sign, posting.attempt);
        await link.unlessLost(beat());
        return member;
      }
      if (waitedMs > own.joinMs) {
        throw new UsageError(`No run with the id "${runId}" started within ${formatDuration(own.joinMs)}.`, {
          hint: 'Start "paralane run" with the same --queue and --run-id, or raise --queue-timeout.',
        });
      }
    }
    return undefined;
  }

  /** Aborts when the run gives out no more files. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  /** Aborts when the run no longer waits for anything from here. */
  get over(): AbortSignal {
    return this.#over.signal;
  }

  /** Waits for the coordinator's plan. Resolves to `undefined` if the run gives out no more files by then. */
  async plan(signal: AbortSignal): Promise<SharedPlan | undefined> {
    const { link } = this.room;
    while (this.phase === 'planning' && !signal.aborted) await sleep(BEAT_MS / 5);
    const json = this.phase === 'running' && (await link.unlessLost(link.redis.get(this.room.key('plan'))));
    return json && !signal.aborted ? read(sharedPlan, json) : undefined;
  }

  /** Messages keep their order, and those that pile up travel together. Resolves when Redis has this one. */
  send(message: Message | Promise<Message>): Promise<void> {
    this.#outbox.push(message);
    return this.#sendAll();
  }

  /** For what only the screen waits for. It goes with the next message, or after the next beat. */
  mention(message: Message): void {
    this.#outbox.push(message);
  }

  async leave(): Promise<void> {
    const { room } = this;
    await room.link.close(() => room.close().then(() => Promise.all([room.keep('files'), room.keep('reports')])));
  }

  #sendAll(): Promise<void> {
    this.#sending = this.#sending.then(() => this.#flush());
    return this.#sending;
  }

  async #flush(): Promise<void> {
    const { link } = this.room;
    const messages = await Promise.all(this.#outbox.splice(0));
    if (messages.length === 0 || isOver(this.phase) || link.lost.aborted) return;
    const sequence = this.#sequence++;
    const jobId = `${this.#id}-${sequence}`;
    const report = { worker: this.#id, sequence, sentMs: performance.now() - this.epoch, messages };
    await link.unlessLost(this.#reports.add('report', report, { jobId }));
    void this.room.keep('reports', [jobId]);
  }

  async #beat(sign: Sign, attempt: string): Promise<void> {
    const { link, waits } = this.room;
    const alive = link.redis.set(this.room.key('worker', this.#id), ++this.#beats, 'PX', waits.leaseMs);
    const [posting] = await Promise.all([sign.read(), alive]);
    if (posting?.attempt === attempt) this.phase = posting.phase;
    else if (!isOver(this.phase)) link.lose('The coordinator of this run is gone, or Redis has lost the run.');
    if (this.#outbox.length > 0) void this.#sendAll();
    if (this.phase === 'closing') this.#closing.abort();
    if (isOver(this.phase)) this.#over.abort();
  }
}
