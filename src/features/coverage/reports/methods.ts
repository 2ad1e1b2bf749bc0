import type { Covered } from '../assemble.js';
import { contains, type FunctionShape, type Span } from '../shape.js';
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

/** For each span, the index of the innermost function in which it starts, or -1. */
function ownersOf(spans: readonly Span[], functions: readonly FunctionShape[]): number[] {
  const byStart = ([, a]: [number, Span], [, b]: [number, Span]): number => a[0] - b[0] || a[1] - b[1];
  const waiting = [...functions.map(({ loc }) => loc).entries()].sort(byStart).reverse();
  const open: [number, Span][] = [];
  const owners: number[] = [];
  for (const entry of [...spans.entries()].sort(byStart)) {
    const [index, [line, column]] = entry;
    while (waiting.length > 0 && byStart(waiting.at(-1) as [number, Span], entry) <= 0)
      open.push(...waiting.splice(-1));
    while (open.length > 0 && !contains((open.at(-1) as [number, Span])[1], line, column)) open.pop();
    owners[index] = open.at(-1)?.[0] ?? -1;
  }
  return owners;
}

/** Other tools' shapes have no complexity. It comes from the source's own outline, or failing that from the branches. */
function complexitiesOf({ source, shape }: Covered): number[] {
  const byBranches = shape.functions.map(() => 1);
  ownersOf(
    shape.branches.map(({ loc }) => loc),
    shape.functions,
  ).forEach((owner, index) => {
    if (owner >= 0) byBranches[owner] = Number(byBranches[owner]) + Number(shape.branches[index]?.arms.length) - 1;
  });
  const outlined = shape.functions.every((fn) => fn.complexity) ? [] : (source.outline?.shape.functions ?? []);
  const byLine = new Map<number, FunctionShape[]>();
  for (const fn of outlined) if (!byLine.get(fn.decl[0])?.push(fn)) byLine.set(fn.decl[0], [fn]);

  return shape.functions.map(({ decl, complexity }, index) => {
    const sameLine = byLine.get(decl[0]);
    // Tools put a function at its keyword or at its name, but all before its body.
    const own = sameLine?.find(({ loc }) => loc[0] > decl[0] || loc[1] > decl[1]) ?? sameLine?.[0];
    return complexity ?? own?.complexity ?? Math.max(Number(byBranches[index]), 1);
  });
}

export function methodsOf(file: Covered): Method[] {
  const { shape, coverage } = file;
  const complexities = complexitiesOf(file);
  const shares = shape.functions.map(() => ({ covered: 0, total: 0 }));
  ownersOf(shape.statements, shape.functions).forEach((owner, index) => {
    const share = shares[owner];
    if (!share) return;
    share.total++;
    if (coverage.s[index]) share.covered++;
  });

  return shape.functions.map((fn, index) => {
    const [calls, statements] = [coverage.f[index] ?? 0, shares[index] as Share];
    const complexity = complexities[index] as number;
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
