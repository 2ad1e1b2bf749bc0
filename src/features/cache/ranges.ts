/**
 * A set of numbers as a flat list of the start and end of each consecutive run. Test files load much the same modules
 * in much the same order, so a thousand inputs take a few runs.
 */
export type Ranges = readonly number[];

export function toRanges(numbers: Iterable<number>): Ranges {
  const ranges: number[] = [];
  for (const number of Uint32Array.from(numbers).sort()) {
    if (number > (ranges.at(-1) ?? -1)) ranges.push(number, number + 1);
    else ranges[ranges.length - 1] = number + 1;
  }
  return ranges;
}

export function fromRanges(ranges: Ranges): number[] {
  const numbers: number[] = [];
  for (let at = 0; at < ranges.length; at += 2) {
    for (let number = ranges[at] as number; number < (ranges[at + 1] as number); number++) numbers.push(number);
  }
  return numbers;
}

export function unionOf(sets: readonly Ranges[]): Ranges {
  const runs = sets.flatMap((set) =>
    Array.from({ length: set.length / 2 }, (_, at) => set.slice(2 * at, 2 * at + 2) as [number, number]),
  );
  const ranges: number[] = [];
  for (const [start, end] of runs.sort(([a], [b]) => a - b)) {
    const last = ranges.at(-1) ?? -1;
    if (start > last) ranges.push(start, end);
    else ranges[ranges.length - 1] = Math.max(last, end);
  }
  return ranges;
}
