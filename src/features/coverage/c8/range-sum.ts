// c8 derives branches from V8's ranges, and merging those pair by pair gives other ranges in another order.
// So each range is stored as a delta: its count less that of the range around it. Deltas simply add up.
import type { FunctionRanges } from '../protocol.js';

/** Like a `FunctionRanges`, but each range after the first has its delta in place of its count. */
export type FunctionDeltas = readonly [name: string, hasBlocks: boolean, deltas: readonly number[]];

type Triple = [start: number, end: number, value: number];

export function triples(row: readonly number[]): Triple[] {
  return Array.from({ length: row.length / 3 }, (_, index) => row.slice(index * 3, index * 3 + 3) as Triple);
}

/** `move` turns an offset of the text that ran into one of the text that will be converted. */
export function toDeltas([name, hasBlocks, ranges]: FunctionRanges, move: (offset: number) => number): FunctionDeltas {
  const around: Triple[] = [];
  const deltas = triples(ranges).flatMap((range) => {
    const [start, end, count] = range;
    while (around.length > 1 && (around.at(-1) as Triple)[1] <= start) around.pop();
    const delta = count - (around.at(-1)?.[2] ?? 0);
    around.push(range);
    return [move(start), move(end), delta];
  });
  return [name, hasBlocks, deltas];
}

/** Like `toDeltas`, but each range keeps its own count. */
export function toHits([name, hasBlocks, ranges]: FunctionRanges, move: (offset: number) => number): FunctionDeltas {
  return [name, hasBlocks, ranges.map((value, index) => (index % 3 === 2 ? value : move(value)))];
}

const outerFirst = (a: readonly number[], b: readonly number[]): number =>
  Number(a[0]) - Number(b[0]) || Number(b[1]) - Number(a[1]);

type FunctionSum = { name: string; hasBlocks: boolean; own: Triple; blocks: Map<string, Triple> };

/** The ranges of one script, summed over any number of snapshots. */
export class RangeSum {
  readonly #functions = new Map<string, FunctionSum>();

  add(functions: readonly FunctionDeltas[]): void {
    for (const [name, hasBlocks, deltas] of functions) {
      const [[start, end, count], ...blocks] = triples(deltas) as [Triple, ...Triple[]];
      const key = `${start}-${end}-${name}`;
      const sum = this.#functions.get(key) ?? { name, hasBlocks, own: [start, end, 0], blocks: new Map() };
      this.#functions.set(key, sum);
      sum.hasBlocks ||= hasBlocks;
      sum.own[2] += count;
      for (const block of blocks) {
        const known = sum.blocks.get(`${block[0]}-${block[1]}`);
        if (known) known[2] += block[2];
        else sum.blocks.set(`${block[0]}-${block[1]}`, block);
      }
    }
  }

  /** The summed functions, in an order that doesn't depend on that of the snapshots. */
  functions(): FunctionDeltas[] {
    return [...this.#functions.values()]
      .sort((a, b) => outerFirst(a.own, b.own) || (a.name < b.name ? -1 : 1))
      .map((fn) => [fn.name, fn.hasBlocks, [fn.own, ...[...fn.blocks.values()].sort(outerFirst)].flat()]);
  }
}
