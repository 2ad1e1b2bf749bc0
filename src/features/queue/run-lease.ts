import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../core/usage-error.js';
import type { Link } from './connection.js';
import { Room } from './run-queues.js';
import { type Phase, Sign } from './run-status.js';
import type { SharedPlan, Terms } from './terms.js';
import { BEAT_MS, type Waits } from './timeouts.js';

/** A coordinator's hold on a run id. It lapses when the coordinator dies, which is how workers know. */
export class Claim {
  readonly room: Room;
  readonly runId: string;
  readonly #sign: Sign;
  readonly #attempt = randomBytes(8).toString('hex');
  #phase: Phase = 'planning';

  constructor(link: Link, runId: string, waits: Waits) {
    this.runId = runId;
    this.#sign = new Sign(link.redis, runId);
    this.room = new Room(link, `${this.#sign.prefix}:${this.#attempt}`, waits);
  }

  /** Waits until the hold of a coordinator that was killed has lapsed, but not for one that is alive. */
  async take(terms: Terms, signal: AbortSignal): Promise<void> {
    const { link, waits } = this.room;
    let isTaken = false;
    void link.pulse(waits.silenceMs, () => (isTaken ? this.#post() : link.redis.ping()));
    await this.#publish('terms', terms);
    let lastAgeMs = 0;
    while (!signal.aborted && !(await link.unlessLost(this.#sign.claim(this.#attempt, waits.silenceMs)))) {
      const holder = await link.unlessLost(this.#sign.read());
      link.throwIfLost();
      if (holder && holder.ageMs < lastAgeMs) {
        throw new UsageError(`Another run is using the run id "${this.runId}".`, {
          hint: 'Give each run and its workers a --run-id of their own, such as one with the name of the CI job.',
        });
      }
      lastAgeMs = holder?.ageMs ?? 0;
      await sleep(BEAT_MS / 2);
    }
    isTaken = !signal.aborted;
  }

  async start(plan: SharedPlan): Promise<void> {
    await this.#publish('plan', plan);
    this.enter('running');
  }

  enter(phase: Phase): void {
    this.#phase = phase;
    this.#post().catch(this.room.link.note);
  }

  /** Leaves only the sign, which tells late workers that the run is over. */
  async release(phase: 'finished' | 'cancelled', jobIds: readonly string[]): Promise<void> {
    const { room } = this;
    this.#phase = phase;
    await room.link.close(() =>
      Promise.all([
        this.#sign.post(this.#attempt, phase, room.waits.keepMs),
        room.link.redis.del(room.key('terms'), room.key('plan')),
        room.close().then(() => Promise.all([room.keep('files', jobIds, 0), room.keep('reports', [], 0)])),
      ]),
    );
  }

  async #publish(name: 'terms' | 'plan', value: object): Promise<void> {
    const { link, waits } = this.room;
    await link.unlessLost(link.redis.set(this.room.key(name), JSON.stringify(value), 'PX', waits.keepMs));
  }

  async #post(): Promise<void> {
    const { link, waits } = this.room;
    const [isHeld] = await Promise.all([
      this.#sign.post(this.#attempt, this.#phase, waits.silenceMs),
      ...['terms', 'plan'].map((name) => link.redis.pexpire(this.room.key(name), waits.keepMs)),
    ]);
    if (!isHeld) link.lose(`Redis at ${link.address.shown} has lost this run, as after a restart or a long outage.`);
  }
}
