import type { FileCoverageData, Range } from 'istanbul-lib-coverage';

/** Lines count from 1 and columns from 0. A span with no end column runs to the end of its line. */
export type Span = readonly [startLine: number, startColumn: number, endLine: number, endColumn: number | null];

export interface FunctionShape {
  readonly name: string;
  readonly decl: Span;
  readonly loc: Span;
  readonly complexity?: number;
}

export interface BranchShape {
  readonly type: string;
  readonly loc: Span;
  /** The location of each arm, or `null` for an implicit `else`. */
  readonly arms: readonly (Span | null)[];
}

/** The statements, functions and branches of a source, as one tool finds them: an Istanbul map without counts. */
export interface Shape {
  readonly statements: readonly Span[];
  readonly functions: readonly FunctionShape[];
  readonly branches: readonly BranchShape[];
}

/** A shape with its counts in one row: those of the statements, of the functions, then of each branch's arms. */
export interface Tally {
  readonly shape: Shape;
  readonly counts: readonly number[];
}

export function sizeOf({ statements, functions, branches }: Shape): number {
  return branches.reduce((size, branch) => size + branch.arms.length, statements.length + functions.length);
}

export function emptyTally(shape: Shape): Tally {
  return { shape, counts: new Array<number>(sizeOf(shape)).fill(0) };
}

/** The lines on which a statement starts that ran. */
export function coveredLines({ shape, counts }: Tally): number[] {
  return shape.statements.filter((_, index) => counts[index]).map(([line]) => line);
}

export function contains(outer: Span, line: number, column: number): boolean {
  const [startLine, startColumn, endLine, endColumn] = outer;
  const isAfterStart = line > startLine || (line === startLine && column >= startColumn);
  return isAfterStart && (line < endLine || (line === endLine && column < (endColumn ?? Infinity)));
}

function toSpan(range: Range | undefined): Span | null {
  if (!range?.start?.line) return null;
  const { start, end } = range;
  const endColumn = Number.isFinite(end?.column) ? Math.max(end.column, 0) : null;
  return [start.line, Math.max(start.column ?? 0, 0), Math.max(end?.line ?? 0, start.line), endColumn];
}

/** Converters that subtract one count from another can end up below zero. */
const toCount = (count: number | undefined): number => Math.max(Math.round(Number(count)) || 0, 0);

export function fromIstanbul(file: FileCoverageData): Tally {
  const counts: number[] = [];
  const statements = Object.entries(file.statementMap ?? {}).flatMap(([key, range]) => {
    const span = toSpan(range);
    if (span) counts.push(toCount(file.s[key]));
    return span ? [span] : [];
  });
  const functions = Object.entries(file.fnMap ?? {}).flatMap(([key, fn]) => {
    const loc = toSpan(fn.loc);
    if (!loc) return [];
    counts.push(toCount(file.f[key]));
    const { complexity } = fn as { complexity?: number };
    return [{ name: String(fn.name), decl: toSpan(fn.decl) ?? loc, loc, ...(complexity && { complexity }) }];
  });
  const branches = Object.entries(file.branchMap ?? {}).flatMap(([key, branch]) => {
    const loc = toSpan(branch.loc) ?? toSpan(branch.locations[0]);
    if (!loc) return [];
    counts.push(...branch.locations.map((_, arm) => toCount(file.b[key]?.[arm])));
    return [{ type: String(branch.type), loc, arms: branch.locations.map(toSpan) }];
  });
  return { shape: { statements, functions, branches }, counts };
}

/** A copy of an Istanbul map with each count replaced, in the order of a tally. */
export function mapCounts(file: FileCoverageData, replace: (count: number) => number): FileCoverageData {
  const each = <Value>(row: Record<string, Value>, change: (value: Value) => Value): Record<string, Value> =>
    Object.fromEntries(Object.entries(row).map(([id, value]) => [id, change(value)]));
  return { ...file, s: each(file.s, replace), f: each(file.f, replace), b: each(file.b, (arms) => arms.map(replace)) };
}

function toRange(span: Span | null): Range {
  if (!span) return { start: {}, end: {} } as Range;
  return { start: { line: span[0], column: span[1] }, end: { line: span[2], column: span[3] as number } };
}

export function toIstanbul(path: string, { shape, counts }: Tally): FileCoverageData {
  const file: FileCoverageData = { path, statementMap: {}, fnMap: {}, branchMap: {}, s: {}, f: {}, b: {} };
  let next = 0;
  shape.statements.forEach((span, index) => {
    file.statementMap[index] = toRange(span);
    file.s[index] = counts[next++] ?? 0;
  });
  // LCOV identifies a function by its name, on a line of its own.
  const uses = new Map<string, number>();
  shape.functions.forEach((fn, index) => {
    const plain = fn.name.replace(/\p{Cc}/gu, ' ');
    uses.set(plain, (uses.get(plain) ?? 0) + 1);
    const name = uses.get(plain) === 1 ? plain : `${plain}_${uses.get(plain)}`;
    file.fnMap[index] = { name, decl: toRange(fn.decl), loc: toRange(fn.loc), line: fn.loc[0] };
    file.f[index] = counts[next++] ?? 0;
  });
  shape.branches.forEach(({ type, loc, arms }, index) => {
    file.branchMap[index] = { loc: toRange(loc), type, locations: arms.map(toRange), line: loc[0] };
    file.b[index] = arms.map(() => counts[next++] ?? 0);
  });
  return file;
}
