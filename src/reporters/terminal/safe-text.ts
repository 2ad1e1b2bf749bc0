// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are what this file is about

/** A control sequence, a string command that ends on its own line (a title, a link), or a short escape. */
const ESCAPE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|[\]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)|[ -/]*[0-Z\\^-~])/g;
const COLOR = /^\x1b\[[\d;:]*m$/;
/** Control characters, and the Unicode marks that reorder or break a line. */
const CONTROL = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const ESCAPE_OR_CONTROL = new RegExp(`${ESCAPE.source}|${CONTROL.source}`, 'g');
const CONTROL_PICTURES = 0x2400;

function picture(char: string): string {
  const code = char.charCodeAt(0);
  return code < 0x20 ? String.fromCharCode(CONTROL_PICTURES + code) : `\\u${code.toString(16).padStart(4, '0')}`;
}

export function withoutEscapes(text: string): string {
  return text.replace(ESCAPE, '');
}

/** Shows every control character, for text in which each one counts, such as a side of a diff. */
export function visible(text: string): string {
  return text.replace(CONTROL, picture);
}

/** A line that can't move the cursor or change the terminal. Colors may stay, and then end with the line. */
export function safeLine(line: string, keepColors: boolean): string {
  let isColored = false;
  const safe = line.replace(ESCAPE_OR_CONTROL, (found) => {
    if (found.length === 1) return picture(found);
    if (!keepColors || !COLOR.test(found)) return '';
    isColored = true;
    return found;
  });
  return isColored ? `${safe}\x1b[0m` : safe;
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|[\r\n]/);
}

/** Makes one safe line, without colors, of a name or a sentence. */
export function oneLine(text: string): string {
  return safeLine(text.split(/[\t\r\n]+/).join(' '), false);
}
