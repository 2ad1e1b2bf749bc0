import type { Point } from '../ast/outline.js';
import { lineStarts } from '../lines.js';
import { lowerBound } from '../lists.js';
import type { Source } from '../sources.js';
import type { Origin } from './scripts.js';

/** The offset of a point in the text that ran, or -1 where a transform left it out. */
export type Locator = (point: Point) => number;

/** How many characters must agree for an offset that is guessed, because no mapping names it. */
const SAMPLE = 3;

function locatorByMap(source: Source, text: string, offsets: ReadonlyMap<number, number>): Locator {
  const mapped = Int32Array.from(offsets.keys()).sort();
  return ({ start, end }) => {
    const next = lowerBound(mapped, start);
    const [before, inside] = [mapped[next - 1], mapped[next]];
    if (inside !== undefined && inside < end) return offsets.get(inside) as number;
    // A coarse map has one mapping for a whole stretch of unchanged text.
    if (before === undefined) return -1;
    const guess = (offsets.get(before) as number) + start - before;
    return text.startsWith(source.text.slice(start, Math.min(end, start + SAMPLE)), guess) ? guess : -1;
  };
}

/** For each source of a script, a function that finds its points in the script's text. */
export function locatorsOf(origin: Origin): Map<Source, Locator> {
  if (origin.kind === 'same') return new Map([[origin.source, ({ start }) => start + origin.shift]]);

  const starts = lineStarts(origin.text);
  const offsets = new Map<Source, Map<number, number>>();
  origin.map.segments.forEach((segments, line) => {
    for (const [column, index, originalLine = 0, originalColumn = 0] of segments) {
      const source = index === undefined ? undefined : origin.sources[index];
      const [from, to] = [source?.lineStarts[originalLine], starts[line]];
      if (!source || from === undefined || to === undefined) continue;
      const ofSource = offsets.get(source) ?? new Map<number, number>();
      offsets.set(source, ofSource);
      if (!ofSource.has(from + originalColumn)) ofSource.set(from + originalColumn, to + column);
    }
  });
  return new Map([...offsets].map(([source, ofSource]) => [source, locatorByMap(source, origin.text, ofSource)]));
}
