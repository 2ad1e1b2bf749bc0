import type { Queue, Worker, WorkerOptions } from 'bullmq';
import type { Link } from './connection.js';
import type { Waits } from './timeouts.js';

/** Jobs for the workers go into `files`, and what they have to say comes back through `reports`. */
export type QueueName = 'files' | 'reports';

/** Those of a BullMQ queue's own keys that these queues come to have. BullMQ lets none of them expire. */
const QUEUE_KEYS = ['meta', 'id', 'events', 'marker', 'wait', 'active', 'stalled'];
const EXPIRE = `for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ARGV[1]) end`;

/** The keys and queues of one attempt at a run. */
export class Room {
  readonly link: Link;
  readonly waits: Waits;
  readonly #prefix: string;
  readonly #opened: (Queue | Worker)[] = [];

  constructor(link: Link, prefix: string, waits: Waits) {
    this.link = link;
    this.waits = waits;
    this.#prefix = prefix;
  }

  key(...names: readonly string[]): string {
    return [this.#prefix, ...names].join(':');
  }

  /** Sets when a queue's keys expire, and those of these jobs. Call it after whatever may have made one. */
  keep(name: QueueName, jobIds: readonly string[] = [], lifeMs = this.waits.keepMs): Promise<unknown> {
    const keys = [...QUEUE_KEYS, ...jobIds].map((key) => this.key(name, key));
    return this.link.redis.eval(EXPIRE, keys.length, ...keys, lifeMs).catch(this.link.note);
  }

  /** Whether any job waits or is being worked on. */
  async isBusy(name: QueueName): Promise<boolean> {
    return (await this.link.redis.exists(this.key(name, 'wait'), this.key(name, 'active'))) > 0;
  }

  producer<Data>(name: QueueName): Queue<Data> {
    const queue = new this.link.bullmq.Queue<Data>(name, {
      connection: this.link.redis,
      prefix: this.#prefix,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      streams: { events: { maxLen: 100 } },
    });
    this.#opened.push(queue.on('error', this.link.note) as Queue);
    return queue;
  }

  /** With no `processor`, its owner fetches jobs and extends their locks. */
  consumer(name: QueueName, processor?: (job: { readonly data: unknown }) => Promise<void>): Worker<unknown> {
    const options: WorkerOptions = {
      connection: this.link.redis,
      prefix: this.#prefix,
      drainDelay: 1,
      runRetryDelay: 200,
      lockDuration: this.waits.leaseMs,
      stalledInterval: Math.ceil(this.waits.leaseMs / 10),
      // A job that stalls too often gets a result that says so, where BullMQ would drop it.
      maxStalledCount: 1_000_000,
    };
    const worker = new this.link.bullmq.Worker<unknown>(name, processor ?? null, options);
    this.#opened.push(worker.on('error', this.link.note));
    return worker;
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#opened.splice(0).map((opened) => opened.close(true)));
  }
}
