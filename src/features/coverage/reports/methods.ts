import { groupBy } from '../../../core/group-by.js';
import type { CoveredFile } from '../assemble.js';
import { contains, type FunctionShape, type Span } from '../shape.js';
import type { Ratio } from '../thresholds.js';

export interface Method {
  readonly name: string;
  readonly firstLine: number;
  readonly lastLine: number;
  readonly calls: number;
  readonly complexity: number;
  /** The method's own statements, without those of the functions inside it. */
  readonly statements: Ratio;
  /** The covered share of those statements, from 0 to 1. */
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

/** Each function's complexity. Other tools' shapes have none, so it comes from the outline or the branches. */
function complexitiesOf({ source, shape }: CoveredFile): number[] {
  const byBranches = shape.functions.map(() => 1);
  const branchSpans = shape.branches.map(({ loc }) => loc);
  ownersOf(branchSpans, shape.functions).forEach((owner, index) => {
    if (owner >= 0) byBranches[owner] = Number(byBranches[owner]) + Number(shape.branches[index]?.arms.length) - 1;
  });
  const outlined = shape.functions.every((fn) => fn.complexity) ? [] : (source.outline?.shape.functions ?? []);
  const byLine = groupBy(outlined, ({ decl }) => decl[0]);

  return shape.functions.map(({ decl, complexity }, index) => {
    const sameLine = byLine.get(decl[0]);
    // Tools put a function at its keyword or at its name, but all before its body.
    const own = sameLine?.find(({ loc }) => loc[0] > decl[0] || loc[1] > decl[1]) ?? sameLine?.[0];
    return complexity ?? own?.complexity ?? Math.max(Number(byBranches[index]), 1);
  });
}

export function methodsOf(file: CoveredFile): Method[] {
  const { shape, coverage } = file;
  const complexities = complexitiesOf(file);
  const ratios = shape.functions.map(() => ({ covered: 0, total: 0 }));
  ownersOf(shape.statements, shape.functions).forEach((owner, index) => {
    const ratio = ratios[owner];
    if (!ratio) return;
    ratio.total++;
    if (coverage.s[index]) ratio.covered++;
  });

  return shape.functions.map((fn, index) => {
    const [calls, statements] = [coverage.f[index] ?? 0, ratios[index] as Ratio];
    const complexity = complexities[index] as number;
    const covered = statements.total > 0 ? statements.covered / statements.total : Math.sign(calls);
    const crap = complexity ** 2 * (1 - covered) ** 3 + complexity;
    const lines = { firstLine: fn.decl[0], lastLine: fn.loc[2] };
    return { name: fn.name, ...lines, calls, complexity, statements, coverage: covered, crap };
  });
}
