/** A test point: a line that begins with `ok` or `not ok`. */
export interface Point {
  readonly ok: boolean;
  readonly number?: number;
  readonly description: string;
  readonly directive?: 'skip' | 'todo';
  readonly reason?: string;
  readonly durationMs?: number;
  /** The point's subtests follow, up to a closing brace. */
  readonly opensBlock: boolean;
}

const POINT = /^(not )?ok(?:[ \t]+(\d+))?(?:[ \t]+-)?(?:[ \t]+(.*))?$/s;
const DIRECTIVE = /(?:^|\s)#\s*(?:(skip|todo)\S*(?:\s+(.*))?|time=([\d.]+)(m?s))$/is;

export const unescaped = (text: string): string => text.replace(/\\([\\#])/g, '$1').trim();

export function parsePoint(line: string): Point | undefined {
  const match = POINT.exec(line);
  if (!match) return undefined;
  const [, not, number, whole = ''] = match;
  const opensBlock = /(?:^|\s)\{$/.test(whole);
  const text = (opensBlock ? whole.slice(0, -1) : whole).trimEnd();
  const directive = DIRECTIVE.exec(text);
  const [, kind, reason, time, unit] = directive ?? [];
  return {
    ok: !not,
    number: number ? Number(number) : undefined,
    description: unescaped(text.slice(0, directive?.index)),
    directive: kind?.toLowerCase() as Point['directive'],
    reason: reason ? unescaped(reason) : undefined,
    durationMs: time ? Number(time) * (unit === 's' ? 1000 : 1) || 0 : undefined,
    opensBlock,
  };
}
