// What the XML formats ask of a source beyond Istanbul's summary.
import path from 'node:path';
import type { Covered } from '../assemble.js';
import { lowerBound } from '../lines.js';
import type { Share } from '../thresholds.js';

export const rounded = (value: number, digits = 2): number => Number(value.toFixed(digits));

export interface Line {
  readonly number: number;
  readonly count: number;
  /** The arms of the branches that start on it. */
  readonly branches?: Share;
}

/** The lines on which a statement starts. A branch on any other line is put with the statement before it. */
export function executableLines({ shape, coverage }: Covered): Line[] {
  const lines = Object.entries(coverage.getLineCoverage()).map(([number, count]) => ({
    number: Number(number),
    count,
  }));
  const numbers = lines.map(({ number }) => number);
  const branches = new Map<number, Share>();
  shape.branches.forEach(({ loc }, index) => {
    const number = numbers[Math.max(lowerBound(numbers, loc[0] + 1) - 1, 0)] ?? 0;
    const { covered, total } = branches.get(number) ?? { covered: 0, total: 0 };
    const arms = coverage.b[index] ?? [];
    branches.set(number, { covered: covered + arms.filter(Boolean).length, total: total + arms.length });
  });
  return lines.map((line) => ({ ...line, branches: branches.get(line.number) }));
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
