// Every machine computes the whole split by itself, so it uses whole numbers, and no order but that of code units.
import { compareText } from '../../core/summary.js';

/** Durations in whole milliseconds, by the key of a file's id. */
export type Timings = ReadonlyMap<string, number>;

/** The ids of files that stay on one machine. Mostly there is just one. */
export type FileGroup = readonly string[];

/** The id in a form that is the same on every machine: macOS may encode an accent in a file name differently. */
export const keyOf = (id: string): string => id.normalize();

interface TimedGroup {
  readonly group: FileGroup;
  readonly ms: number;
}

interface Shard {
  readonly load: TimedGroup[];
  ms: number;
}

const MOST_SWAPS = 200;
/** How far above the ideal the longest shard may be. Times vary by more than this from run to run. */
const GOOD_ENOUGH = 1.005;

/** A file with no recorded time counts as an average one. With no timings at all, that makes a split by count. */
function withDurations(groups: readonly FileGroup[], timings: Timings): TimedGroup[] {
  const known = groups.flat().flatMap((id) => timings.get(keyOf(id)) ?? []);
  const average = Math.round(known.reduce((sum, ms) => sum + ms, 0) / known.length) || 1;
  const msOf = (id: string): number => Math.max(1, timings.get(keyOf(id)) ?? average);
  return groups
    .map((group) => ({
      group,
      key: group.map(keyOf).sort()[0] ?? '',
      ms: group.reduce((sum, id) => sum + msOf(id), 0),
    }))
    .sort((a, b) => b.ms - a.ms || compareText(a.key, b.key) || compareText(a.group.join(), b.group.join()));
}

/** Swaps the pair of groups with another shard that shortens `longest` the most. Returns false if none does. */
function swap(longest: Shard, shards: readonly Shard[]): boolean {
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
export function split(groups: readonly FileGroup[], count: number, timings: Timings = new Map()): string[][] {
  const timed = withDurations(groups, timings);
  const shards = timed.slice(0, count).map((first): Shard => ({ load: [first], ms: first.ms }));
  for (const next of timed.slice(count)) {
    const shortest = shards.reduce((least, shard) => (shard.ms < least.ms ? shard : least));
    shortest.load.push(next);
    shortest.ms += next.ms;
  }

  const lowerBound = Math.max(timed[0]?.ms ?? 0, shards.reduce((sum, { ms }) => sum + ms, 0) / count);
  for (let swaps = 0; swaps < MOST_SWAPS && shards.length > 1; swaps++) {
    const longest = shards.reduce((most, shard) => (shard.ms > most.ms ? shard : most));
    if (longest.ms <= lowerBound * GOOD_ENOUGH || !swap(longest, shards)) break;
  }
  return shards.map(({ load }) => load.flatMap(({ group }) => group));
}
