import type { CoveredFile } from '../assemble.js';
import type { ChangedLines } from '../changed-lines.js';
import { percent, type Ratio } from '../thresholds.js';

/** A line with no word in it, such as a closing brace, or one that starts as a comment. */
const NO_CODE = /^\W*$|^\s*(?:\/\/|\/\*|\*|#)/;

/** Whether each line with code ran. One that continues a statement ran if the innermost code around it did. */
function lineStatuses({ source, shape, coverage }: CoveredFile): Map<number, boolean> {
  const text = source.text.split('\n');
  const pieces = [
    ...shape.statements.map((span, index) => ({ span, count: coverage.s[index] })),
    ...shape.functions.map(({ loc }, index) => ({ span: loc, count: coverage.f[index], isFunction: true })),
  ].sort((a, b) => a.span[0] - b.span[0] || a.span[1] - b.span[1]);

  const ran = new Map<number, boolean>();
  for (const { span, count, ...piece } of pieces) {
    for (let line = span[0] + 1; line <= Math.min(span[2], text.length); line++) {
      if ('isFunction' in piece) ran.delete(line);
      else if (!NO_CODE.test(text[line - 1] ?? '')) ran.set(line, Boolean(count));
    }
  }
  for (const [line, count] of Object.entries(coverage.getLineCoverage())) ran.set(Number(line), count > 0);
  return ran;
}

/** Formats ascending line numbers, as in `3, 7-9`. */
function listLines(lines: readonly number[]): string {
  const has = new Set(lines);
  const ends = lines.filter((line) => !has.has(line + 1));
  return lines
    .filter((line) => !has.has(line - 1))
    .map((start, index) => (start === ends[index] ? start : `${start}-${ends[index]}`))
    .join(', ');
}

export function diffReport(
  files: readonly CoveredFile[],
  changes: ChangedLines,
  ref: string,
): { text: string; ratio: Ratio } {
  const ratio = { covered: 0, total: 0 };
  const rows = files.flatMap((file) => {
    const ranges = changes.get(file.source.name) ?? changes.get(file.source.name.normalize());
    if (!ranges) return [];
    const changed = [...lineStatuses(file)].filter(([line]) => ranges.some(([from, to]) => from <= line && line <= to));
    const missed = changed.flatMap(([line, ran]) => (ran ? [] : line)).sort((a, b) => a - b);
    ratio.total += changed.length;
    ratio.covered += changed.length - missed.length;
    return missed.length > 0 ? [`  ${file.source.name}: ${listLines(missed)}\n`] : [];
  });
  if (ratio.total === 0) return { text: `No line of code has changed since ${ref}.\n`, ratio };
  const summary = `Lines changed since ${ref}: ${percent(ratio)}% covered (${ratio.covered} of ${ratio.total})`;
  return { text: rows.length > 0 ? `${summary}. No test covers:\n${rows.join('')}` : `${summary}.\n`, ratio };
}
