// What the XML formats ask of a source beyond Istanbul's summary.
import path from 'node:path';
import type { Covered } from '../assemble.js';
import { contains, type FunctionShape } from '../shape.js';
import type { Share } from '../thresholds.js';

export interface Method {
  readonly name: string;
  readonly firstLine: number;
  readonly lastLine: number;
  readonly calls: number;
  readonly complexity: number;
  /** Its own statements, without those of the functions inside it. */
  readonly statements: Share;
  /** From 0 to 1. */
  readonly coverage: number;
  readonly crap: number;
}

export const rounded = (value: number, digits = 2): number => Number(value.toFixed(digits));

/** Other tools' shapes have no complexity. c8 starts a function at its head, and the others at its body. */
function complexityOf(fn: FunctionShape, { source, shape }: Covered): number {
  if (fn.complexity) return fn.complexity;
  const sameLine = source.outline?.shape.functions.filter(
    ({ decl, loc }) => decl[0] === fn.decl[0] || loc[0] === fn.loc[0],
  );
  const startsAtBody = String(fn.decl) !== String(fn.loc);
  const own =
    sameLine?.find(({ loc }) => loc[0] > fn.loc[0] || loc[1] >= fn.loc[1] + Number(!startsAtBody)) ?? sameLine?.[0];
  const branches = shape.branches.filter(({ loc }) => contains(fn.loc, loc[0], loc[1]));
  return own?.complexity ?? branches.reduce((paths, { arms }) => paths + Math.max(arms.length - 1, 0), 1);
}

export function methodsOf(file: Covered): Method[] {
  const { shape, coverage } = file;
  const shares = shape.functions.map(() => ({ covered: 0, total: 0 }));
  const innerLast = [...shape.functions.entries()].sort(([, a], [, b]) => a.loc[0] - b.loc[0] || a.loc[1] - b.loc[1]);
  shape.statements.forEach(([line, column], index) => {
    const share = shares[innerLast.findLast(([, fn]) => contains(fn.loc, line, column))?.[0] ?? -1];
    if (!share) return;
    share.total++;
    if (coverage.s[index]) share.covered++;
  });

  return shape.functions.map((fn, index) => {
    const [calls, statements] = [coverage.f[index] ?? 0, shares[index] as Share];
    const complexity = complexityOf(fn, file);
    const covered = statements.total > 0 ? statements.covered / statements.total : Math.sign(calls);
    const crap = complexity ** 2 * (1 - covered) ** 3 + complexity;
    return {
      name: fn.name,
      firstLine: fn.decl[0],
      lastLine: fn.loc[2],
      calls,
      complexity,
      statements,
      coverage: covered,
      crap,
    };
  });
}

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
  const branches = new Map<number, Share>();
  shape.branches.forEach(({ loc }, index) => {
    const number = (lines.findLast((line) => line.number <= loc[0]) ?? lines[0])?.number ?? 0;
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
