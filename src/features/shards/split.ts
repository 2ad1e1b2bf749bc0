// Every machine computes the whole split by itself, so it uses whole numbers, and no order but that of code units.
import { compareText } from '../../core/summary.js';

/** Durations in whole milliseconds, by the key of a file's id. */
export type Timings = ReadonlyMap<string, number>;

/** The ids of files that stay on one machine. Mostly there is just one. */
export type Bundle = readonly string[];

/** macOS may spell an accent in a file name differently. */
export const keyOf = (id: string): string => id.normalize();

interface Weighed {
  readonly bundle: Bundle;
  readonly ms: number;
}

interface Shard {
  readonly load: Weighed[];
  ms: number;
}

const MOST_TRADES = 200;
/** Times vary by more than this from run to run, so a better balance would be one on paper only. */
const GOOD_ENOUGH = 1.005;

/** A file with no recorded time counts as an average one. With no timings at all, that makes a split by count. */
function weigh(bundles: readonly Bundle[], timings: Timings): Weighed[] {
  const known = bundles.flat().flatMap((id) => timings.get(keyOf(id)) ?? []);
  const average = Math.round(known.reduce((sum, ms) => sum + ms, 0) / known.length) || 1;
  const msOf = (id: string): number => Math.max(1, timings.get(keyOf(id)) ?? average);
  return bundles
    .map((bundle) => ({
      bundle,
      key: bundle.map(keyOf).sort()[0] ?? '',
      ms: bundle.reduce((sum, id) => sum + msOf(id), 0),
    }))
    .sort((a, b) => b.ms - a.ms || compareText(a.key, b.key) || compareText(a.bundle.join(), b.bundle.join()));
}

/** Makes the one exchange with another shard that shortens `longest` the most. False where none does. */
function trade(longest: Shard, shards: readonly Shard[]): boolean {
  let best: { other: Shard; give: number; take: number; moved: number; gain: number } | undefined;
  const distinct = ({ load }: Shard): Map<number, number> => new Map(load.map(({ ms }, index) => [ms, index]));
  const offers = distinct(longest);
  for (const other of shards.filter((shard) => shard.ms < longest.ms - 1)) {
    for (const [takenMs, take] of distinct(other)) {
      for (const [givenMs, give] of offers) {
        const moved = givenMs - takenMs;
        const gain = Math.min(moved, longest.ms - other.ms - moved);
        if (gain > (best?.gain ?? 0)) best = { other, give, take, moved, gain };
      }
    }
  }
  if (!best) return false;
  const { other, give, take, moved } = best;
  longest.load.push(...other.load.splice(take, 1, ...longest.load.splice(give, 1)));
  longest.ms -= moved;
  other.ms += moved;
  return true;
}

/** The ids of each shard that gets any: the longest bundle first, each to the shard that is the shortest so far. */
export function split(bundles: readonly Bundle[], count: number, timings: Timings = new Map()): string[][] {
  const weighed = weigh(bundles, timings);
  const shards = weighed.slice(0, count).map((first): Shard => ({ load: [first], ms: first.ms }));
  for (const next of weighed.slice(count)) {
    const shortest = shards.reduce((least, shard) => (shard.ms < least.ms ? shard : least));
    shortest.load.push(next);
    shortest.ms += next.ms;
  }

  const lowerBound = Math.max(weighed[0]?.ms ?? 0, shards.reduce((sum, { ms }) => sum + ms, 0) / count);
  for (let trades = 0; trades < MOST_TRADES && shards.length > 1; trades++) {
    const longest = shards.reduce((most, shard) => (shard.ms > most.ms ? shard : most));
    if (longest.ms <= lowerBound * GOOD_ENOUGH || !trade(longest, shards)) break;
  }
  return shards.map(({ load }) => load.flatMap(({ bundle }) => bundle));
}
