import { createRequire } from 'node:module';

/** Printable ASCII and the symbols of paralane's own lines, which all take one column. */
const NARROW = /^[ -~·›…✗]*$/;
const INVISIBLE = /^[\p{Mark}\p{Default_Ignorable_Code_Point}]+$/u;
const EMOJI = /\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u;

interface Cell {
  readonly text: string;
  readonly width: number;
}

let wide: { segmenter: Intl.Segmenter; library: typeof import('get-east-asian-width') } | undefined;

function cellsOf(text: string): Cell[] {
  if (NARROW.test(text)) return [...text].map((char) => ({ text: char, width: 1 }));
  // Both take milliseconds to load, and most runs never need them.
  wide ??= { segmenter: new Intl.Segmenter(), library: createRequire(import.meta.url)('get-east-asian-width') };
  const { segmenter, library } = wide;
  return Array.from(segmenter.segment(text), ({ segment }) => ({
    text: segment,
    width: INVISIBLE.test(segment) ? 0 : EMOJI.test(segment) ? 2 : library.eastAsianWidth(segment.codePointAt(0) ?? 0),
  }));
}

/** The columns that a text without control characters takes. */
export function widthOf(text: string): number {
  return NARROW.test(text) ? text.length : cellsOf(text).reduce((sum, cell) => sum + cell.width, 0);
}

/** Shortens a text to so many columns, at the end that matters less. */
export function fit(text: string, columns: number, keep: 'start' | 'end' = 'start'): string {
  if (widthOf(text) <= columns) return text;
  if (columns < 1) return '';
  const cells = cellsOf(text);
  const kept: string[] = [];
  let room = columns - 1;
  for (const cell of keep === 'start' ? cells : cells.reverse()) {
    room -= cell.width;
    if (room < 0) break;
    kept.push(cell.text);
  }
  return keep === 'start' ? `${kept.join('')}…` : `…${kept.reverse().join('')}`;
}
