// The figures of Node's own coverage report: every line counts, and each range that V8 reports is a branch.
import { type FunctionDeltas, triples } from '../c8/range-sum.js';
import { lowerBound } from '../lists.js';
import type { ScriptCoverage } from '../partial.js';
import type { BranchShape, FunctionShape, Span, Tally } from '../shape.js';

interface Line {
  readonly start: number;
  readonly end: number;
  readonly isIgnored: boolean;
  count: number;
}

function linesOf(text: string): Line[] {
  let [offset, toIgnore, isEnabled] = [0, 0, true];
  return text.split(/(?<=\n)/).map((line) => {
    const [start, length] = [offset, line.replace(/\r?\n$/, '').length];
    offset += line.length;
    const isIgnored = toIgnore-- > 0 || !isEnabled;
    const next = isIgnored ? null : /\/\* node:coverage ignore next (\d+ )?\*\//.exec(line);
    if (next) toIgnore = Number(next[1] ?? 1);
    const status = /\/\* node:coverage (enable|disable) \*\//.exec(line)?.[1];
    if (status) [toIgnore, isEnabled] = [0, status === 'enable'];
    return { start, end: start + length, isIgnored, count: Number(length === 0) };
  });
}

/**
 * The ranges that Node keeps as it merges processes: those that some process reported with hits, and those that none
 * ran. One that a process missed and another ran as a part of a larger range is dropped.
 */
function keptRanges([, , deltas]: FunctionDeltas, [, , hits]: FunctionDeltas): [number, number, number][] {
  const [ranges, reported] = [triples(deltas), triples(hits)];
  return ranges.flatMap(([start, end], index) => {
    let count = 0;
    for (const [from, to, delta] of ranges.slice(0, index + 1)) if (from <= start && end <= to) count += delta;
    const seen = reported[index]?.[2] ?? 0;
    return index === 0 || seen > 0 || count <= 0 ? [[start, end, Math.max(count, Math.sign(seen))]] : [];
  });
}

/** For a script that ran as the text of its source. */
export function nodeTally(text: string, { functions: summed, hits = [] }: ScriptCoverage): Tally {
  const lines = linesOf(text);
  const starts = lines.map(({ start }) => start);
  const indexAt = (offset: number): number => Math.max(lowerBound(starts, offset + 1) - 1, 0);
  const functions: [FunctionShape, number][] = [];
  const branches: [BranchShape, number][] = [];

  summed.forEach((fn, index) => {
    const [name, hasBlocks] = fn;
    keptRanges(fn, hits[index] ?? fn).forEach(([start, end, count], rank) => {
      const [first, last] = [indexAt(start), indexAt(Math.max(end - 1, start))];
      const touched = lines.slice(first, last + 1);
      for (const line of touched) if (start <= line.start && line.end <= end) line.count = count;
      const loc: Span = [first + 1, start - Number(starts[first]), last + 1, end - Number(starts[last])];
      const counted = count || Number(touched.every((line) => line.isIgnored));
      if (hasBlocks) branches.push([{ type: 'branch', loc, arms: [loc] }, counted]);
      // The first function is the script itself.
      if (rank === 0 && index > 0)
        functions.push([{ name: name || `anonymous_${index - 1}`, decl: loc, loc }, counted]);
    });
  });
  return {
    shape: {
      statements: lines.map(({ start, end }, index) => [index + 1, 0, index + 1, end - start]),
      functions: functions.map(([shape]) => shape),
      branches: branches.map(([shape]) => shape),
    },
    counts: [
      ...lines.map((line) => line.count || Number(line.isIgnored)),
      ...[...functions, ...branches].map(([, count]) => count),
    ],
  };
}
