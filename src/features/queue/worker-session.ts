import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { formatDuration } from '../../core/text.js';
import { UsageError } from '../../core/usage-error.js';
import * as is from '../../storage/shape.js';
import type { RedisConnection } from './connection.js';
import type { Message, Report } from './messages.js';
import { RunQueues } from './run-queues.js';
import { type RunSettings, type SharedPlan, settings as settingsShape, sharedPlan } from './run-settings.js';
import { isOver, type Phase, RunStatusKey } from './run-status.js';
import { HEARTBEAT_MS, type QueueTimeouts, timeoutsOf } from './timeouts.js';

/** A status older than this was left by a killed coordinator, and has yet to expire. */
const FRESH_STATUS_MS = 5 * HEARTBEAT_MS;

function read<Value>(shape: is.Shape<Value>, json: string): Value {
  const value = is.parseAs(shape, json);
  if (value) return value;
  throw new UsageError('This worker and the coordinator speak different versions of the queue protocol.', {
    hint: 'Use the same version of paralane on every machine.',
  });
}

/** A worker's membership of a run: its heartbeat, the run's phase, and its reports to the coordinator. */
export class WorkerSession {
  readonly queues: RunQueues;
  readonly settings: RunSettings;
  phase: Phase = 'planning';
  /** The value of `performance.now()` from which the times in this worker's results count. */
  epoch = 0;
  readonly #id = randomBytes(8).toString('hex');
  readonly #reports: Queue<Report>;
  readonly #outbox: (Message | Promise<Message>)[] = [];
  readonly #closing = new AbortController();
  readonly #over = new AbortController();
  /** Aborts when the run gives out no more files. */
  readonly closing = this.#closing.signal;
  /** Aborts when the run no longer waits for anything from this worker. */
  readonly over = this.#over.signal;
  #sending = Promise.resolve();
  #sequence = 0;
  #beats = 0;

  private constructor(connection: RedisConnection, prefix: string, settings: RunSettings) {
    this.queues = new RunQueues(connection, prefix, timeoutsOf(settings.options.queueTimeoutMs));
    this.settings = settings;
    this.#reports = this.queues.producer('reports');
  }

  /** Waits for the run to start. Resolves to `undefined` if it is over, or if `signal` aborts. */
  static async join(
    connection: RedisConnection,
    runId: string,
    own: QueueTimeouts,
    signal: AbortSignal,
  ): Promise<WorkerSession | undefined> {
    const statusKey = new RunStatusKey(connection.redis, runId);
    let beat = (): Promise<unknown> => connection.redis.ping();
    void connection.heartbeat(own.silenceMs, () => beat());
    for (const since = performance.now(); !signal.aborted; await sleep(HEARTBEAT_MS)) {
      const status = await connection.unlessLost(statusKey.read());
      connection.throwIfLost();
      const waitedMs = performance.now() - since;
      if (status && isOver(status.phase)) {
        // A run that ended before this process started may be about to run again under the same id.
        if (status.ageMs < performance.now() || waitedMs > Math.min(own.silenceMs, own.joinMs)) break;
        continue;
      }
      const prefix = `${statusKey.prefix}:${status?.attempt}`;
      const json = status && status.ageMs < FRESH_STATUS_MS && (await connection.get(`${prefix}:terms`));
      if (status && json) {
        const session = new WorkerSession(connection, prefix, read(settingsShape, json));
        beat = () => session.#beat(statusKey, status.attempt);
        await connection.unlessLost(beat());
        return session;
      }
      if (waitedMs > own.joinMs) {
        throw new UsageError(`No run with the id "${runId}" started within ${formatDuration(own.joinMs)}.`, {
          hint: 'Start "paralane run" with the same --queue and --run-id, or raise --queue-timeout.',
        });
      }
    }
    return undefined;
  }

  /** Waits for the coordinator's plan. Resolves to `undefined` if the run gives out no more files by then. */
  async plan(signal: AbortSignal): Promise<SharedPlan | undefined> {
    while (this.phase === 'planning' && !signal.aborted) await sleep(HEARTBEAT_MS / 5);
    const json = this.phase === 'running' && (await this.queues.connection.get(this.queues.key('plan')));
    return json && !signal.aborted ? read(sharedPlan, json) : undefined;
  }

  /** Messages keep their order, and those that pile up travel together. Resolves when Redis has this one. */
  send(message: Message | Promise<Message>): Promise<void> {
    this.#outbox.push(message);
    return this.#sendAll();
  }

  /** Queues a message that only the screen waits for. It goes with the next one, or after the next heartbeat. */
  sendLater(message: Message): void {
    this.#outbox.push(message);
  }

  leave(): Promise<void> {
    return this.queues.connection.close(() => this.queues.close());
  }

  #sendAll(): Promise<void> {
    this.#sending = this.#sending.then(() => this.#flush());
    return this.#sending;
  }

  async #flush(): Promise<void> {
    const { connection } = this.queues;
    const messages = await Promise.all(this.#outbox.splice(0));
    if (messages.length === 0 || isOver(this.phase) || connection.lost.aborted) return;
    const sequence = this.#sequence++;
    const jobId = `${this.#id}-${sequence}`;
    const report = { worker: this.#id, sequence, sentMs: performance.now() - this.epoch, messages };
    await connection.unlessLost(this.#reports.add('report', report, { jobId }));
    void this.queues.expire('reports', [jobId]);
  }

  async #beat(statusKey: RunStatusKey, attempt: string): Promise<void> {
    const { connection, timeouts } = this.queues;
    const alive = connection.redis.set(this.queues.key('worker', this.#id), ++this.#beats, 'PX', timeouts.leaseMs);
    const [status] = await Promise.all([statusKey.read(), alive]);
    if (status?.attempt === attempt) this.phase = status.phase;
    else if (!isOver(this.phase)) connection.lose('The coordinator of this run is gone, or Redis has lost the run.');
    if (this.#outbox.length > 0) void this.#sendAll();
    if (this.phase === 'closing') this.#closing.abort();
    if (isOver(this.phase)) this.#over.abort();
  }
}
