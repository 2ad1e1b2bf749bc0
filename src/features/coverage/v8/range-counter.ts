import type { Outline } from '../ast/outline.js';
import { lowerBound } from '../lines.js';
import type { FunctionTake } from '../protocol.js';
import type { Tally } from '../shape.js';
import type { Place } from './locate.js';

/** V8 gives the functions that set a class's fields ranges which overlap the fields of the other phase. */
const OTHER_PHASE = new Map([
  ['<static_initializer>', 'instance'],
  ['<instance_members_initializer>', 'static'],
]);

/** Reads the counts of one source off the ranges of one script. It is made once, and used for every take. */
export class Gauge {
  readonly #outline: Outline;
  readonly #offsets: Int32Array;
  /** The indexes of the points by ascending offset, and those offsets. */
  readonly #order: Int32Array;
  readonly #ascending: Int32Array;

  constructor(outline: Outline, place: Place) {
    const offsets = Int32Array.from(outline.points, place);
    this.#outline = outline;
    this.#offsets = offsets;
    this.#order = offsets.map((_, index) => index).sort((a, b) => (offsets[a] as number) - (offsets[b] as number));
    this.#ascending = offsets.toSorted();
  }

  read(functions: readonly FunctionTake[]): Tally {
    const counts = this.#countPoints(functions);
    const at = (point: number): number => counts[point] as number;
    return {
      shape: this.#outline.shape,
      counts: this.#outline.readings.map((reading) =>
        typeof reading === 'number' ? at(reading) : Math.max(at(reading[0]) - at(reading[1]), 0),
      ),
    };
  }

  #countPoints(functions: readonly FunctionTake[]): Float64Array {
    const counts = new Float64Array(this.#offsets.length);
    const rangeStarts = new Int32Array(this.#offsets.length);
    functions.forEach(([name, , ranges], index) => {
      const isScript = index === 0 && name === '' && ranges[0] === 0;
      for (let at = 0; at < ranges.length; at += 3) {
        // What starts where a function does is the code that makes the function, which runs with the code around it.
        const start = (ranges[at] as number) + Number(at === 0 && !isScript);
        const spared = at === 0 ? OTHER_PHASE.get(name) : undefined;
        const last = lowerBound(this.#ascending, ranges[at + 1] as number);
        for (let rank = lowerBound(this.#ascending, start); rank < last; rank++) {
          const point = this.#order[rank] as number;
          if (spared && this.#outline.points[point]?.phase === spared) continue;
          counts[point] = ranges[at + 2] as number;
          rangeStarts[point] = start;
        }
      }
    });

    this.#correct(counts, rangeStarts);
    return counts;
  }

  #correct(counts: Float64Array, rangeStarts: Int32Array): void {
    const { points } = this.#outline;
    const at = (point: number): number => counts[point] as number;
    const derived = new Set<number>();
    points.forEach(({ after, less }, point) => {
      if (after === undefined) return;
      const earlier = this.#offsets[after] as number;
      if (less || points[after]?.less || (derived.has(after) && rangeStarts[after] === rangeStarts[point])) {
        counts[point] = Math.max(
          (less ?? []).reduce((count, jump) => count - at(jump), at(after)),
          0,
        );
        derived.add(point);
      } else if (earlier >= (rangeStarts[point] as number) && earlier <= (this.#offsets[point] as number)) {
        // The range that follows a `return` ends at the next `?:`, `&&` or `||`, and V8 gives what comes after that
        // the count of the whole block again. But code can't run more often than what must run before it.
        counts[point] = Math.min(at(point), at(after));
      }
    });
  }
}
