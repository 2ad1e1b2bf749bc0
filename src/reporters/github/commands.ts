import { safeLine, splitLines } from '../terminal/safe-text.js';

/** The runner trims white space first, and its comparison may pass over what is invisible. */
const COMMAND_START =
  /^((?:[\s\p{C}\p{M}\p{Default_Ignorable_Code_Point}]|(?<=\p{Cc})\[[\d;]*m)*:)(?=[\p{C}\p{M}\p{Default_Ignorable_Code_Point}]*:)/u;
/** The older form counts anywhere in a line. */
const OLD_COMMAND =
  /(#[\p{C}\p{M}\p{Default_Ignorable_Code_Point}]*#)(?=[\p{C}\p{M}\p{Default_Ignorable_Code_Point}]*\[)/gu;

/** Puts a space into whatever GitHub's runner would take for a workflow command. */
export function defused(line: string): string {
  return line.replace(COMMAND_START, '$1 ').replace(OLD_COMMAND, '$1 ');
}

function encode(text: string, special: RegExp): string {
  const lines = splitLines(text).map((line) => defused(safeLine(line, false)));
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
