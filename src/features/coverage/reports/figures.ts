// The figures that the XML formats need beyond Istanbul's summary.
import path from 'node:path';
import { groupBy } from '../../../core/group-by.js';
import type { CoveredFile } from '../assemble.js';
import { lowerBound } from '../lists.js';

export const rounded = (value: number, digits = 2): number => Number(value.toFixed(digits));

export interface Line {
  readonly number: number;
  readonly count: number;
  /** The counts of the arms of the branches that start on this line. */
  readonly arms: number[];
}

/** The lines on which a statement starts. A branch on any other line is put with the statement before it. */
export function executableLines({ shape, coverage }: CoveredFile): Line[] {
  const lines = Object.entries(coverage.getLineCoverage()).map(
    ([at, count]): Line => ({ number: +at, count, arms: [] }),
  );
  const numbers = lines.map(({ number }) => number);
  shape.branches.forEach(({ loc }, index) => {
    lines[Math.max(lowerBound(numbers, loc[0] + 1) - 1, 0)]?.arms.push(...(coverage.b[index] ?? []));
  });
  return lines;
}

/** Groups files by folder, named with dots for slashes like a Java package. */
export function packagesOf(files: readonly CoveredFile[]): [name: string, files: CoveredFile[]][] {
  return [
    ...groupBy(files, ({ source }) => path.posix.dirname(source.name).replace(/^\.$/, 'main').replaceAll('/', '.')),
  ];
}
