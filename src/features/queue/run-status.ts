// The one key of a run id. It names the attempt that has the id now, and all other keys belong to one attempt, so a
// CI job that is run again never sees what an earlier one left.
import { createHash } from 'node:crypto';
import type { Redis } from 'ioredis';

export type Phase = 'planning' | 'running' | 'closing' | 'finished' | 'cancelled';

export interface Posting {
  readonly attempt: string;
  readonly phase: Phase;
  /** Since it was last written, by Redis's clock. */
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

export class Sign {
  /** Of every key of this run id. */
  readonly prefix: string;
  readonly #redis: Redis;

  constructor(redis: Redis, runId: string) {
    const hash = createHash('sha256').update(runId).digest('hex').slice(0, 12);
    this.prefix = `paralane:{${runId.replace(/[^\w.-]+/g, '-').slice(0, 60)}-${hash}}`;
    this.#redis = redis;
  }

  /** False while another attempt holds the id. */
  async claim(attempt: string, lifeMs: number): Promise<boolean> {
    return (await this.#redis.eval(POST, 1, this.prefix, attempt, 'planning', lifeMs, 'claim')) === 1;
  }

  /** False where the sign is no longer this attempt's. */
  async post(attempt: string, phase: Phase, lifeMs: number): Promise<boolean> {
    return (await this.#redis.eval(POST, 1, this.prefix, attempt, phase, lifeMs, 'post')) === 1;
  }

  async read(): Promise<Posting | undefined> {
    const [value, leftMs] = (await this.#redis.eval(READ, 1, this.prefix)) as [string | null, number];
    const [attempt, phase, lifeMs] = value ? value.split(' ') : [];
    return attempt ? { attempt, phase: phase as Phase, ageMs: Number(lifeMs) - leftMs } : undefined;
  }
}
