import type { Outline } from '../ast/outline.js';
import { lowerBound, sumOf } from '../lists.js';
import type { FunctionRanges } from '../protocol.js';
import type { Tally } from '../shape.js';
import type { Locator } from './locate.js';

/** V8 gives the functions that set a class's fields ranges which overlap the fields of the other phase. */
const OTHER_PHASE = new Map([
  ['<static_initializer>', 'instance'],
  ['<instance_members_initializer>', 'static'],
]);

/** Reads the counts of one source off the ranges of one script. It is made once, and used for every snapshot. */
export class RangeCounter {
  readonly #outline: Outline;
  readonly #offsets: Int32Array;
  /** The indexes of the points, sorted by offset. `#ascending` holds those offsets. */
  readonly #order: Int32Array;
  readonly #ascending: Int32Array;

  constructor(outline: Outline, locate: Locator) {
    const offsets = Int32Array.from(outline.points, locate);
    this.#outline = outline;
    this.#offsets = offsets;
    this.#order = offsets.map((_, index) => index).sort((a, b) => (offsets[a] as number) - (offsets[b] as number));
    this.#ascending = offsets.toSorted();
  }

  read(functions: readonly FunctionRanges[]): Tally {
    const counts = this.#countPoints(functions);
    const at = (point: number): number => counts[point] as number;
    return {
      shape: this.#outline.shape,
      counts: this.#outline.countRefs.map((countRef) =>
        typeof countRef === 'number' ? at(countRef) : Math.max(at(countRef[0]) - at(countRef[1]), 0),
      ),
    };
  }

  #countPoints(functions: readonly FunctionRanges[]): Float64Array {
    const counts = new Float64Array(this.#offsets.length);
    const rangeStarts = new Int32Array(this.#offsets.length);
    functions.forEach(([name, , ranges], index) => {
      const isScript = index === 0 && name === '' && ranges[0] === 0;
      for (let at = 0; at < ranges.length; at += 3) {
        // What starts where a function does is the code that makes the function, which runs with the code around it.
        const start = (ranges[at] as number) + Number(at === 0 && !isScript);
        const otherPhase = at === 0 ? OTHER_PHASE.get(name) : undefined;
        const last = lowerBound(this.#ascending, ranges[at + 1] as number);
        for (let rank = lowerBound(this.#ascending, start); rank < last; rank++) {
          const point = this.#order[rank] as number;
          if (otherPhase && this.#outline.points[point]?.phase === otherPhase) continue;
          counts[point] = ranges[at + 2] as number;
          rangeStarts[point] = start;
        }
      }
    });

    this.#correct(counts, rangeStarts);
    return counts;
  }

  /** Mends the counts that V8 is known to get wrong, from those of earlier points. */
  #correct(counts: Float64Array, rangeStarts: Int32Array): void {
    const { points } = this.#outline;
    const at = (point: number): number => counts[point] as number;
    const derived = new Set<number>();
    points.forEach(({ after, less }, point) => {
      if (after === undefined) return;
      const earlier = this.#offsets[after] as number;
      if (less || points[after]?.less || (derived.has(after) && rangeStarts[after] === rangeStarts[point])) {
        counts[point] = Math.max(at(after) - sumOf(less ?? [], at), 0);
        derived.add(point);
      } else if (earlier >= (rangeStarts[point] as number) && earlier <= (this.#offsets[point] as number)) {
        // The range that follows a `return` ends at the next `?:`, `&&` or `||`, and V8 gives what comes after that
        // the count of the whole block again. But code can't run more often than what must run before it.
        counts[point] = Math.min(at(point), at(after));
      }
    });
  }
}
