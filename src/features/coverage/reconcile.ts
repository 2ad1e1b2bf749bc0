// Two tools locate the statements and branches of one source a little differently, and a union of their maps would
// count many of them twice. So one shape is reported, and the others add their counts to what they have in common.

import { groupBy } from '../../core/group-by.js';
import { compareText } from '../../core/summary.js';
import { type Shape, type Span, sizeOf, type Tally } from './shape.js';

/** A statement, function or branch: its kind, where it starts, and where its counts lie in the tally. */
interface Item {
  readonly kind: string;
  readonly span: Span;
  readonly at: number;
  readonly size: number;
}

/** Whether each statement is a whole line, as in coverage from c8 and PHP. */
function isByLines({ statements }: Shape): boolean {
  return statements.every(([line, column, endLine]) => column === 0 && line === endLine);
}

function itemsByLine({ statements, functions, branches }: Shape): Map<string, Item[]> {
  const items: Item[] = [];
  let at = 0;
  const add = (kind: string, span: Span, size = 1): void => {
    items.push({ kind, span, at, size });
    at += size;
  };
  for (const span of statements) add('statement', span);
  for (const { decl } of functions) add('function', decl);
  for (const { type, loc, arms } of branches) add(`${type} of ${arms.length}`, loc, arms.length);
  items.sort((a, b) => a.span[1] - b.span[1]);
  return groupBy(items, ({ kind, span }) => `${kind} ${span[0]}`);
}

/** Adds the counts of `other` to the matching items of `base`. */
function addMatching(other: Tally, base: Shape, counts: number[]): void {
  const theirs = itemsByLine(other.shape);
  const ours = itemsByLine(base);
  const isCoarser = isByLines(other.shape) && !isByLines(base);
  for (const [key, items] of ours) {
    const candidates = theirs.get(key) ?? [];
    items.forEach(({ kind, span, at, size }, rank) => {
      let match =
        candidates.length === items.length ? candidates[rank] : candidates.find((item) => item.span[1] === span[1]);
      if (kind === 'statement' && isCoarser) {
        // A line has run when its first statement has, unless that is in a function which the line only makes.
        const isInner = ours.get(`function ${span[0]}`)?.some((fn) => fn.span[1] < span[1]);
        match = rank === 0 && !isInner ? candidates[0] : undefined;
      }
      for (let arm = 0; match && arm < size; arm++) {
        counts[at + arm] = Number(counts[at + arm]) + Number(other.counts[match.at + arm]);
      }
    });
  }
}

/** Unites shapes that have only lines, so that a line that any of them has is kept. */
function withAllLines(base: Shape, all: readonly Shape[]): Shape {
  const lines = new Map(all.flatMap(({ statements }) => statements.map((span) => [span[0], span] as const)));
  return { ...base, statements: [...lines.values()].sort((a, b) => a[0] - b[0]) };
}

/** Combines the tallies of one source, of which there is at least one. Their order does not matter. */
export function reconcile(tallies: readonly Tally[]): Tally {
  if (tallies.length === 1) return tallies[0] as Tally;
  const shapes = tallies
    .map(({ shape }) => shape)
    .sort(
      (a, b) =>
        Number(isByLines(a)) - Number(isByLines(b)) ||
        sizeOf(b) - sizeOf(a) ||
        compareText(JSON.stringify(a), JSON.stringify(b)),
    );
  const finest = shapes[0] as Shape;
  const shape = isByLines(finest) ? withAllLines(finest, shapes) : finest;
  const counts = new Array<number>(sizeOf(shape)).fill(0);
  for (const tally of tallies) addMatching(tally, shape, counts);
  return { shape, counts };
}
