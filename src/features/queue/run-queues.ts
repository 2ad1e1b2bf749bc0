import type { Queue, Worker, WorkerOptions } from 'bullmq';
import type { RedisConnection } from './connection.js';
import type { QueueTimeouts } from './timeouts.js';

/** Jobs for the workers go into `files`, and their messages come back through `reports`. */
export type QueueName = 'files' | 'reports';

/** The keys that BullMQ creates for each of the two queues. It sets an expiry on none of them. */
const QUEUE_KEYS = ['meta', 'id', 'events', 'marker', 'wait', 'active', 'stalled'];
const EXPIRE = `for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ARGV[1]) end`;

/** The keys and queues of one attempt at a run. */
export class RunQueues {
  readonly connection: RedisConnection;
  readonly timeouts: QueueTimeouts;
  readonly #prefix: string;
  readonly #opened: (Queue | Worker)[] = [];

  constructor(connection: RedisConnection, prefix: string, timeouts: QueueTimeouts) {
    this.connection = connection;
    this.timeouts = timeouts;
    this.#prefix = prefix;
  }

  key(...names: readonly string[]): string {
    return [this.#prefix, ...names].join(':');
  }

  /** Sets the expiry of a queue's keys and of these jobs. Call it after any command that may have created a key. */
  expire(name: QueueName, jobIds: readonly string[] = [], lifeMs = this.timeouts.keepMs): Promise<unknown> {
    const keys = [...QUEUE_KEYS, ...jobIds].map((key) => this.key(name, key));
    return this.connection.redis.eval(EXPIRE, keys.length, ...keys, lifeMs).catch(this.connection.noteError);
  }

  /** Whether any job waits or is being worked on. */
  async isBusy(name: QueueName): Promise<boolean> {
    return (await this.connection.redis.exists(this.key(name, 'wait'), this.key(name, 'active'))) > 0;
  }

  producer<Data>(name: QueueName): Queue<Data> {
    const queue = new this.connection.bullmq.Queue<Data>(name, {
      connection: this.connection.redis,
      prefix: this.#prefix,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      streams: { events: { maxLen: 100 } },
    });
    this.#opened.push(queue.on('error', this.connection.noteError) as Queue);
    return queue;
  }

  /** Opens a BullMQ worker. Without `processor`, the caller fetches jobs and extends their locks. */
  consumer(name: QueueName, processor?: (job: { readonly data: unknown }) => Promise<void>): Worker<unknown> {
    const options: WorkerOptions = {
      connection: this.connection.redis,
      prefix: this.#prefix,
      drainDelay: 1,
      runRetryDelay: 200,
      lockDuration: this.timeouts.leaseMs,
      stalledInterval: Math.ceil(this.timeouts.leaseMs / 10),
      // A job that stalls too often gets a result that says so, where BullMQ would drop it.
      maxStalledCount: 1_000_000,
    };
    const worker = new this.connection.bullmq.Worker<unknown>(name, processor ?? null, options);
    this.#opened.push(worker.on('error', this.connection.noteError));
    return worker;
  }

  /** Closes both queues, and leaves their keys and those of these jobs to expire. */
  async close(jobIds: readonly string[] = [], lifeMs?: number): Promise<void> {
    await Promise.allSettled(this.#opened.splice(0).map((opened) => opened.close(true)));
    await Promise.all([this.expire('files', jobIds, lifeMs), this.expire('reports', [], lifeMs)]);
  }
}
