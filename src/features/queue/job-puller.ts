import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Worker } from 'bullmq';
import { filesJob } from './messages.js';
import type { RunQueues } from './run-queues.js';
import { HEARTBEAT_MS } from './timeouts.js';

export interface PulledJob {
  readonly ids: readonly string[];
  /** How many workers were lost while they held this job. */
  readonly lostWorkers: number;
}

export interface JobHandler {
  hasCapacity(): boolean;
  /** Resolves to whether all of the job's results were sent. If not, it goes back for another worker. */
  take(job: PulledJob): Promise<boolean>;
}

/** Fetches jobs one at a time, and only with capacity free, so that no file waits while another worker is idle. */
export class JobPuller {
  readonly #queues: RunQueues;
  readonly #worker: Worker<unknown>;
  readonly #held = new Map<Job<unknown>, Promise<void>>();
  readonly #renewal: NodeJS.Timeout;
  #isStopped = false;
  #wake: () => void = () => {};
  #onStop: () => void = () => {};

  constructor(queues: RunQueues) {
    this.#queues = queues;
    this.#worker = queues.consumer('files');
    this.#renewal = setInterval(() => this.#renew(), queues.timeouts.leaseMs / 5);
  }

  /** Fetches jobs until `stop` is called, and then resolves at once, even in the middle of a fetch. */
  pull(handler: JobHandler): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#onStop = resolve;
      void this.#worker.startStalledCheckTimer().catch(this.#queues.connection.noteError);
      this.#fetchAll(handler).then(resolve, reject);
    });
  }

  /** Makes the puller ask again whether there is capacity. */
  wake(): void {
    this.#wake();
  }

  stop(): void {
    this.#isStopped = true;
    this.#wake();
    this.#onStop();
  }

  /** Waits until every job is completed or given back. */
  async close(): Promise<void> {
    this.stop();
    await Promise.all(this.#held.values());
    clearInterval(this.#renewal);
  }

  async #fetchAll(handler: JobHandler): Promise<void> {
    while (!this.#isStopped) {
      if (!handler.hasCapacity()) {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
        continue;
      }
      const job = await this.#worker.getNextJob(randomUUID()).catch((error: unknown) => {
        this.#queues.connection.noteError(error);
        return sleep(HEARTBEAT_MS, undefined);
      });
      if (!job) continue;
      void this.#queues.expire('files');
      const handled = this.#handle(job, handler).finally(() => this.#held.delete(job));
      this.#held.set(job, handled);
    }
  }

  async #handle(job: Job<unknown>, handler: JobHandler): Promise<void> {
    const { connection } = this.#queues;
    const { data, stalledCounter, token = '' } = job;
    const ids = filesJob(data) ? data.ids : [];
    const isDone = !this.#isStopped && (await handler.take({ ids, lostWorkers: stalledCounter || 0 }));
    // Both moves fail if the job's lock has expired. It is then another worker's, and its file still counts once.
    const moved: Promise<unknown> = isDone ? job.moveToCompleted(null, token, false) : job.moveToWait(token);
    await connection.unlessLost(moved.catch(connection.noteError));
  }

  #renew(): void {
    const { connection, timeouts } = this.#queues;
    for (const job of this.#held.keys()) job.extendLock(job.token ?? '', timeouts.leaseMs).catch(connection.noteError);
  }
}
