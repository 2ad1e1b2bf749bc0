// What the XML formats ask of a source beyond Istanbul's summary.
import path from 'node:path';
import type { Covered } from '../assemble.js';
import { lowerBound } from '../lines.js';

export const rounded = (value: number, digits = 2): number => Number(value.toFixed(digits));

export interface Line {
  readonly number: number;
  readonly count: number;
  /** The counts of the arms of the branches that start on it. */
  readonly arms: readonly number[];
}

/** The lines on which a statement starts. A branch on any other line is put with the statement before it. */
export function executableLines({ shape, coverage }: Covered): Line[] {
  const lines = Object.entries(coverage.getLineCoverage()).map(([number, count]) => {
    return { number: Number(number), count, arms: [] as number[] };
  });
  const numbers = lines.map(({ number }) => number);
  shape.branches.forEach(({ loc }, index) => {
    lines[Math.max(lowerBound(numbers, loc[0] + 1) - 1, 0)]?.arms.push(...(coverage.b[index] ?? []));
  });
  return lines;
}

/** By folder, with dots for slashes as in Java. */
export function packagesOf(files: readonly Covered[]): [name: string, files: Covered[]][] {
  const packages = new Map<string, Covered[]>();
  for (const file of files) {
    const folder = path.posix.dirname(file.source.name);
    const name = folder === '.' ? 'main' : folder.replaceAll('/', '.');
    if (!packages.get(name)?.push(file)) packages.set(name, [file]);
  }
  return [...packages];
}
