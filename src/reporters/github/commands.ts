import { safeLine, splitLines } from '../terminal/safe-text.js';

/** A color code, or a character that GitHub's text comparison may skip. */
const UNSEEN = String.raw`(?:\x1b\[[\d;]*m|[\p{C}\p{M}\p{Default_Ignorable_Code_Point}])`;
/** GitHub trims a line before it looks for `::`. The older form, `##[`, counts anywhere in a line. */
const COMMAND = String.raw`^(?:\p{Z}|${UNSEEN})*:(?=${UNSEEN}*:)|#(?<=#${UNSEEN}*#)(?=${UNSEEN}*\[)`;

// Unicode properties take milliseconds to compile, which only a run on GitHub should pay.
let command: RegExp | undefined;

/** Puts a space into whatever GitHub would take for a workflow command. */
export function escapeCommands(line: string): string {
  command ??= new RegExp(COMMAND, 'gu');
  return line.replace(command, '$& ');
}

function encode(text: string, special: RegExp): string {
  const lines = splitLines(text).map((line) => escapeCommands(safeLine(line, false)));
  return lines.join('\n').replace(special, encodeURIComponent);
}

export interface Annotation {
  readonly level: 'error' | 'warning';
  readonly message: string;
  readonly title?: string;
  readonly file?: string;
  readonly line?: number;
  readonly col?: number;
}

export function annotationCommand({ level, message, file, line, col, title }: Annotation): string {
  const properties = Object.entries({ file, line, col, title }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${encode(String(value), /[%\n:,]/g)}`,
  );
  return `::${level} ${properties.join(',')}::${encode(message, /[%\n]/g)}`;
}
