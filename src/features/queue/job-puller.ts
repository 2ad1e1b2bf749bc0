import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Worker } from 'bullmq';
import { filesJob } from './messages.js';
import type { Room } from './run-queues.js';
import { BEAT_MS } from './timeouts.js';

export interface Taken {
  readonly ids: readonly string[];
  /** How many workers were lost while they held this job. */
  readonly lostWorkers: number;
}

export interface Taker {
  hasRoom(): boolean;
  /** Resolves to whether all of the job's results were sent. If not, it goes back for another worker. */
  take(job: Taken): Promise<boolean>;
}

/** Fetches jobs one at a time, and only when there is room, so that no file waits here while another worker is idle. */
export class Puller {
  readonly #room: Room;
  readonly #worker: Worker<unknown>;
  readonly #held = new Map<Job<unknown>, Promise<void>>();
  readonly #renewal: NodeJS.Timeout;
  #isStopped = false;
  #wake: () => void = () => {};
  #onStop: () => void = () => {};

  constructor(room: Room) {
    this.#room = room;
    this.#worker = room.consumer('files');
    this.#renewal = setInterval(() => this.#renew(), room.waits.leaseMs / 5);
  }

  /** Resolves as soon as it is stopped, even in the middle of a fetch. */
  pull(taker: Taker): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#onStop = resolve;
      void this.#worker.startStalledCheckTimer().catch(this.#room.link.note);
      this.#fetchAll(taker).then(resolve, reject);
    });
  }

  /** There may be room now. */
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

  async #fetchAll(taker: Taker): Promise<void> {
    while (!this.#isStopped) {
      if (!taker.hasRoom()) {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
        continue;
      }
      const job = await this.#worker.getNextJob(randomUUID()).catch((error: unknown) => {
        this.#room.link.note(error);
        return sleep(BEAT_MS, undefined);
      });
      if (!job) continue;
      void this.#room.keep('files');
      const handled = this.#handle(job, taker).finally(() => this.#held.delete(job));
      this.#held.set(job, handled);
    }
  }

  async #handle(job: Job<unknown>, taker: Taker): Promise<void> {
    const { link } = this.#room;
    const { data, stalledCounter, token = '' } = job;
    const ids = filesJob(data) ? data.ids : [];
    const isDone = !this.#isStopped && (await taker.take({ ids, lostWorkers: stalledCounter || 0 }));
    // Either fails where the lock has lapsed. The job is then another worker's, and its file still counts once.
    const moved: Promise<unknown> = isDone ? job.moveToCompleted(null, token, false) : job.moveToWait(token);
    await link.unlessLost(moved.catch(link.note));
  }

  #renew(): void {
    const { link, waits } = this.#room;
    for (const job of this.#held.keys()) job.extendLock(job.token ?? '', waits.leaseMs).catch(link.note);
  }
}
