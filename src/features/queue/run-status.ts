// The status key of a run id names the attempt that holds the id now. All other keys belong to one attempt, so a CI job
// that is run again never sees what an earlier one left.

import type { Redis } from 'ioredis';
import { hash } from '../../storage/hash.js';

export type Phase = 'planning' | 'running' | 'closing' | 'finished' | 'cancelled';

export interface RunStatus {
  readonly attempt: string;
  readonly phase: Phase;
  /** The time since the status was last written, by Redis's clock. */
  readonly ageMs: number;
}

export const isOver = (phase: Phase): boolean => phase === 'finished' || phase === 'cancelled';

const POST = `
local attempt, phase = string.match(redis.call('GET', KEYS[1]) or '', '^(%S+) (%S+)')
local isFree = not attempt or phase == 'finished' or phase == 'cancelled'
if attempt ~= ARGV[1] and not (isFree and ARGV[4] == 'claim') then return 0 end
redis.call('SET', KEYS[1], ARGV[1] .. ' ' .. ARGV[2] .. ' ' .. ARGV[3], 'PX', ARGV[3])
return 1`;
const READ = `return { redis.call('GET', KEYS[1]), redis.call('PTTL', KEYS[1]) }`;

export class RunStatusKey {
  /** The prefix of every key of this run id. */
  readonly prefix: string;
  readonly #redis: Redis;

  constructor(redis: Redis, runId: string) {
    this.prefix = `paralane:{${runId.replace(/[^\w.-]+/g, '-').slice(0, 60)}-${hash(runId, 12)}}`;
    this.#redis = redis;
  }

  /** Takes the run id for an attempt. Resolves to false while another attempt holds it. */
  async claim(attempt: string, lifeMs: number): Promise<boolean> {
    return (await this.#redis.eval(POST, 1, this.prefix, attempt, 'planning', lifeMs, 'claim')) === 1;
  }

  /** Updates the status. Resolves to false if this attempt no longer holds the run id. */
  async post(attempt: string, phase: Phase, lifeMs: number): Promise<boolean> {
    return (await this.#redis.eval(POST, 1, this.prefix, attempt, phase, lifeMs, 'post')) === 1;
  }

  async read(): Promise<RunStatus | undefined> {
    const [value, leftMs] = (await this.#redis.eval(READ, 1, this.prefix)) as [string | null, number];
    const [attempt, phase, lifeMs] = value ? value.split(' ') : [];
    return attempt ? { attempt, phase: phase as Phase, ageMs: Number(lifeMs) - leftMs } : undefined;
  }
}
