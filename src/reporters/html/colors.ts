// Turns text with a terminal's colors into HTML, so that the page shows a failure just as the screen does.
import { escapeText } from '../../core/xml.js';
import { safeLine, splitLines } from '../terminal/safe-text.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: a color starts with the escape character
const COLOR = /\x1b\[([\d;:]*)m/;
const COLORS = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];

type Style = Partial<Record<'color' | 'weight' | 'inverse', string>>;

function withCodes(style: Style, codes: string): Style {
  // Colors from a palette of 256 or more take arguments, and are left out.
  const plain = codes.replace(/[34]8[;:](?:5[;:]\d+|2(?:[;:]\d*){3})/g, '-1');
  let next = { ...style };
  for (const code of plain.split(';').map(Number)) {
    if (code === 0) next = {};
    else if (code === 1 || code === 2 || code === 22) next.weight = { 1: 'bold', 2: 'dim', 22: '' }[code];
    else if (code === 7 || code === 27) next.inverse = code === 7 ? 'marked' : '';
    else if ([3, 9].includes(Math.floor(code / 10))) next.color = code === 90 ? 'dim' : COLORS[code % 10];
  }
  return next;
}

function lineHtml(line: string): string {
  let style: Style = {};
  // The split alternates between text and the codes of a color.
  const parts = safeLine(line, true).split(COLOR);
  return parts.reduce((html, part, index) => {
    if (index % 2 === 1) style = withCodes(style, part);
    if (index % 2 === 1 || part === '') return html;
    const classes = Object.values(style).filter(Boolean).join(' ');
    return html + (classes ? `<span class="${classes}">${escapeText(part)}</span>` : escapeText(part));
  }, '');
}

export function preformatted(lines: readonly string[]): string {
  return `<pre tabindex="0">${lines.flatMap(splitLines).map(lineHtml).join('\n')}</pre>`;
}
