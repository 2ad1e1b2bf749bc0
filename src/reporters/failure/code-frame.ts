import fs from 'node:fs';
import { decodeText } from '../../core/text.js';
import type { Palette } from '../terminal/palette.js';
import { splitLines, visible } from '../terminal/safe-text.js';
import { widthOf } from '../terminal/width.js';
import type { Location } from './stack.js';

const CONTEXT_LINES = 2;
const MAX_BYTES = 4 * 1024 ** 2;

function readLines(file: string): string[] {
  try {
    const stats = fs.statSync(file);
    return stats.isFile() && stats.size <= MAX_BYTES ? splitLines(decodeText(fs.readFileSync(file)).trimEnd()) : [];
  } catch {
    return [];
  }
}

/** The source lines around a location, or none where the file is gone or has no such line. */
export function codeFrame({ file, line, column }: Location, palette: Palette, width: number): string[] {
  const source = readLines(file);
  if (line < 1 || line > source.length) return [];
  const first = Math.max(1, line - CONTEXT_LINES);
  const shown = source.slice(first - 1, line + CONTEXT_LINES);
  const digits = String(first + shown.length - 1).length;
  const columns = width - `> ${'0'.repeat(digits)} │ ……`.length;
  // Where the lines don't fit, they lose their common indent. If the marked one is still too long, as in minified code,
  // it is cut to the part around the column.
  const indents = shown.filter((text) => text.trim()).map((text) => text.search(/\S/));
  const indent = shown.some((text) => text.length > columns) ? Math.min(...indents, (column ?? Infinity) - 1) : 0;
  const markedFrom = column && column - indent > columns ? column - Math.ceil(columns / 2) : indent;
  const windowed = (text: string, from: number, to: number): string =>
    visible(`${from > indent && text ? '…' : ''}${text.slice(from, to)}`).replaceAll('\t', '  ');

  return shown.flatMap((text, i) => {
    const gutter = `${String(first + i).padStart(digits)} │`;
    const from = first + i === line ? markedFrom : indent;
    const code = windowed(text, from, from + columns) + (text.length > from + columns ? '…' : '');
    if (first + i !== line) return [palette.dim(`  ${gutter} ${code}`.trimEnd())];
    const marked = `${palette.red(palette.bold('>'))} ${palette.dim(gutter)} ${code}`;
    if (!column || column > text.length + 1) return [marked];
    const offset = ' '.repeat(widthOf(windowed(text, from, column - 1)));
    return [marked, `  ${palette.dim(`${' '.repeat(digits)} │`)} ${offset}${palette.red(palette.bold('^'))}`];
  });
}
