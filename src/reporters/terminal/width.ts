import { createRequire } from 'node:module';

/** Printable ASCII and the symbols of paralane's own lines, which all take one column. */
const NARROW = /^[ -~·›…✗]*$/;
const INVISIBLE = String.raw`^[\p{Mark}\p{Default_Ignorable_Code_Point}]+$`;
const EMOJI = String.raw`\p{Emoji_Presentation}|\p{Emoji}\ufe0f`;

interface Cell {
  readonly text: string;
  readonly width: number;
}

/** Splits text into graphemes with their widths. It takes milliseconds to set up, and most runs never need it. */
function unicodeSplitter(): (text: string) => Cell[] {
  const library: typeof import('get-east-asian-width') = createRequire(import.meta.url)('get-east-asian-width');
  const [segmenter, invisible, emoji] = [new Intl.Segmenter(), new RegExp(INVISIBLE, 'u'), new RegExp(EMOJI, 'u')];
  const measure = (text: string): number =>
    invisible.test(text) ? 0 : emoji.test(text) ? 2 : library.eastAsianWidth(text.codePointAt(0) ?? 0);
  return (text) => Array.from(segmenter.segment(text), ({ segment }) => ({ text: segment, width: measure(segment) }));
}

let splitUnicode: ((text: string) => Cell[]) | undefined;

function cellsOf(text: string): Cell[] {
  if (NARROW.test(text)) return [...text].map((char) => ({ text: char, width: 1 }));
  splitUnicode ??= unicodeSplitter();
  return splitUnicode(text);
}

/** The columns that a text without control characters takes. */
export function widthOf(text: string): number {
  return NARROW.test(text) ? text.length : cellsOf(text).reduce((sum, cell) => sum + cell.width, 0);
}

/** Shortens a text to `columns`, with an ellipsis in place of the end that is not kept. */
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

/** Breaks a text at its spaces. A word that is longer than a line stays whole. */
export function wrap(text: string, columns: number): string[] {
  if (widthOf(text) <= columns) return [text];
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer) <= columns) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
