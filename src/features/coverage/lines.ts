import type { Outline } from './ast/outline.js';
import type { Span } from './shape.js';

/** The offset at which each line starts, with the line ends of JavaScript. */
export function lineStarts(text: string): number[] {
  return [0, ...Array.from(text.matchAll(/\r\n?|[\n\u2028\u2029]/g), (end) => end.index + end[0].length)];
}

/** An outline that needs no parser: each line that isn't blank is a statement. */
export function outlineByLines(text: string): Outline {
  const starts = lineStarts(text);
  const lines = starts.flatMap((start, index) => {
    const line = text.slice(start, starts[index + 1]).trimEnd();
    const span: Span = [index + 1, 0, index + 1, line.length];
    return line ? [{ span, point: { start: start + line.search(/\S/), end: start + line.length } }] : [];
  });
  return {
    shape: { statements: lines.map(({ span }) => span), functions: [], branches: [] },
    points: lines.map(({ point }) => point),
    countRefs: lines.map((_, index) => index),
  };
}

/** A set of line numbers as short text: a bit for each line, in Base64. */
export type LineSet = string;

export function toLineSet(lines: readonly number[]): LineSet {
  const bits = Buffer.alloc((lines.reduce((last, line) => Math.max(last, line), -8) >> 3) + 1);
  for (const line of lines) bits[line >> 3] = (bits[line >> 3] as number) | (1 << (line & 7));
  return bits.toString('base64');
}

export function linesOf(set: LineSet): number[] {
  const lines: number[] = [];
  Buffer.from(set, 'base64').forEach((byte, index) => {
    for (let bit = 0; byte >> bit; bit++) if ((byte >> bit) & 1) lines.push(index * 8 + bit);
  });
  return lines;
}
