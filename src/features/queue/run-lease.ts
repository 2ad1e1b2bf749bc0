import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../core/usage-error.js';
import type { RedisConnection } from './connection.js';
import { RunQueues } from './run-queues.js';
import type { RunSettings, SharedPlan } from './run-settings.js';
import { type Phase, RunStatusKey } from './run-status.js';
import { HEARTBEAT_MS, type QueueTimeouts } from './timeouts.js';

/** A coordinator's lease on a run id. It expires when the coordinator dies, which is how workers learn of that. */
export class RunLease {
  readonly queues: RunQueues;
  readonly runId: string;
  readonly #statusKey: RunStatusKey;
  readonly #attempt = randomBytes(8).toString('hex');
  #phase: Phase = 'planning';

  constructor(connection: RedisConnection, runId: string, timeouts: QueueTimeouts) {
    this.runId = runId;
    this.#statusKey = new RunStatusKey(connection.redis, runId);
    this.queues = new RunQueues(connection, `${this.#statusKey.prefix}:${this.#attempt}`, timeouts);
  }

  /** Takes the lease. It waits for that of a killed coordinator to expire, and refuses that of a live one. */
  async take(settings: RunSettings, signal: AbortSignal): Promise<void> {
    const { connection, timeouts } = this.queues;
    let isTaken = false;
    void connection.heartbeat(timeouts.silenceMs, () => (isTaken ? this.#post() : connection.redis.ping()));
    await this.#publish('terms', settings);
    let lastAgeMs = 0;
    const claim = () => connection.unlessLost(this.#statusKey.claim(this.#attempt, timeouts.silenceMs));
    while (!signal.aborted && !(await claim())) {
      const holder = await connection.unlessLost(this.#statusKey.read());
      connection.throwIfLost();
      if (holder && holder.ageMs < lastAgeMs) {
        throw new UsageError(`Another run is using the run id "${this.runId}".`, {
          hint: 'Give each run and its workers a --run-id of their own, such as one with the name of the CI job.',
        });
      }
      lastAgeMs = holder?.ageMs ?? 0;
      await sleep(HEARTBEAT_MS / 2);
    }
    isTaken = !signal.aborted;
  }

  async start(plan: SharedPlan): Promise<void> {
    await this.#publish('plan', plan);
    this.enter('running');
  }

  enter(phase: Phase): void {
    this.#phase = phase;
    this.#post().catch(this.queues.connection.noteError);
  }

  /** Deletes all keys but the status key, which tells late workers that the run is over. */
  async release(phase: 'finished' | 'cancelled', jobIds: readonly string[]): Promise<void> {
    const { queues } = this;
    this.#phase = phase;
    await queues.connection.close(() =>
      Promise.all([
        this.#statusKey.post(this.#attempt, phase, queues.timeouts.keepMs),
        queues.connection.redis.del(queues.key('terms'), queues.key('plan')),
        queues.close(jobIds, 0),
      ]),
    );
  }

  async #publish(name: 'terms' | 'plan', value: object): Promise<void> {
    const { connection, timeouts } = this.queues;
    const key = this.queues.key(name);
    await connection.unlessLost(connection.redis.set(key, JSON.stringify(value), 'PX', timeouts.keepMs));
  }

  async #post(): Promise<void> {
    const { connection, timeouts } = this.queues;
    const [isHeld] = await Promise.all([
      this.#statusKey.post(this.#attempt, this.#phase, timeouts.silenceMs),
      ...['terms', 'plan'].map((name) => connection.redis.pexpire(this.queues.key(name), timeouts.keepMs)),
    ]);
    if (!isHeld) connection.lose(`Redis at ${connection.host} has lost this run, as after a restart or a long outage.`);
  }
}
