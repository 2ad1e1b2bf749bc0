// c8 derives branches from V8's ranges, and merging those step by step gives other ranges in another order.
// So each range is kept as how far its count differs from that of the range around it. Such steps simply add up.
import type { FunctionTake } from '../protocol.js';

/** Like a `FunctionTake`, but each range after the first has its step in place of its count. */
export type FunctionSteps = readonly [name: string, hasBlocks: boolean, steps: readonly number[]];

type Triple = [start: number, end: number, value: number];

export function triples(row: readonly number[]): Triple[] {
  return Array.from({ length: row.length / 3 }, (_, index) => row.slice(index * 3, index * 3 + 3) as Triple);
}

/** `move` turns an offset of the text that ran into one of the text that will be converted. */
export function toSteps([name, hasBlocks, ranges]: FunctionTake, move: (offset: number) => number): FunctionSteps {
  const around: Triple[] = [];
  const steps = triples(ranges).flatMap((range) => {
    const [start, end, count] = range;
    while (around.length > 1 && (around.at(-1) as Triple)[1] <= start) around.pop();
    const step = count - (around.at(-1)?.[2] ?? 0);
    around.push(range);
    return [move(start), move(end), step];
  });
  return [name, hasBlocks, steps];
}

const outerFirst = (a: readonly number[], b: readonly number[]): number =>
  Number(a[0]) - Number(b[0]) || Number(b[1]) - Number(a[1]);

/** The ranges of one script, summed over any number of takes. */
export class RangeSum {
  readonly #functions = new Map<
    string,
    { name: string; hasBlocks: boolean; own: Triple; blocks: Map<string, Triple> }
  >();

  add(functions: readonly FunctionSteps[]): void {
    for (const [name, hasBlocks, steps] of functions) {
      const [[start, end, count], ...blocks] = triples(steps) as [Triple, ...Triple[]];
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

  /** In an order that doesn't depend on that of the takes. */
  functions(): FunctionSteps[] {
    return [...this.#functions.values()]
      .sort((a, b) => outerFirst(a.own, b.own) || (a.name < b.name ? -1 : 1))
      .map(({ name, hasBlocks, own, blocks }) => [
        name,
        hasBlocks,
        [own, ...[...blocks.values()].sort(outerFirst)].flat(),
      ]);
  }
}
