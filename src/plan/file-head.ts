// The comments above a file's first statement, read without the rest of the file.
import fs from 'node:fs';
import { decodeText } from '../core/text.js';
import { messageOf, UsageError } from '../core/usage-error.js';

export interface CommentLine {
  /** Without the comment's own marks. */
  readonly text: string;
  readonly line: number;
}

const FIRST_BYTES = 4096;
const MOST_BYTES = 1024 * 1024;
/** Less text than this may be the cut-off start of a directive. */
const LOOK_AHEAD = 512;
const firstBlock = Buffer.allocUnsafe(FIRST_BYTES);

const SLASHED = String.raw`\/\/.*|\/\*[^]*?(?:\*\/|$)`;
/** Each matches a comment, as its first group, or something else that may stand above the first statement. */
const SYNTAX = {
  script: new RegExp(String.raw`(${SLASHED})|\s+|#!.*|["']use [\w ]+["'];?`, 'y'),
  // The preamble counts as head, so that a class's own doc comment can hold pragmas.
  php: new RegExp(String.raw`(${SLASHED}|#(?!\[).*)|\s+|<\?php|(?:declare|namespace|use)\b[^;]*(?:;|$)`, 'iy'),
  other: new RegExp(String.raw`(${SLASHED}|#.*)|\s+`, 'y'),
};

function syntaxOf(file: string): RegExp {
  if (/\.[cm]?[jt]sx?$/i.test(file)) return SYNTAX.script;
  return /\.phpt?$/i.test(file) ? SYNTAX.php : SYNTAX.other;
}

/** `end` is the offset of the first statement. */
export function leadingComments(text: string, file: string): { comments: CommentLine[]; end: number } {
  const syntax = syntaxOf(file);
  const comments: CommentLine[] = [];
  let [line, end] = [1, 0];
  syntax.lastIndex = 0;
  for (let match = syntax.exec(text); match; match = syntax.exec(text)) {
    const lines = match[0].split(/\r\n|\r|\n/);
    if (match[1]?.includes('@')) {
      const isBlock = match[1].startsWith('/*');
      for (const [index, each] of lines.entries()) {
        const inner = isBlock ? each.replace(/(?<!\*)\*+\/$/, '') : each;
        comments.push({ text: inner.replace(/^[\s/*#!]+/, '').trimEnd(), line: line + index });
      }
    }
    line += lines.length - 1;
    end = syntax.lastIndex;
  }
  return { comments, end };
}

function readFrom(descriptor: number, file: string): { size: number; comments: readonly CommentLine[] } {
  for (let block = firstBlock; block.length <= MOST_BYTES; block = Buffer.allocUnsafe(block.length * 4)) {
    const length = fs.readSync(descriptor, block, 0, block.length, 0);
    const bytes = block.subarray(0, length);
    const isWhole = length < block.length;
    if (isWhole && !bytes.includes(0x40 /* @ */)) return { size: length, comments: [] };
    const text = decodeText(bytes);
    const { comments, end } = leadingComments(text, file);
    if (isWhole) return { size: length, comments };
    if (end < text.length - LOOK_AHEAD) return { size: fs.fstatSync(descriptor).size, comments };
  }
  throw new Error('the comments at its top are longer than 1 MB');
}

export function readHead(file: string): { size: number; comments: readonly CommentLine[] } {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, 'r');
    return readFrom(descriptor, file);
  } catch (cause) {
    throw new UsageError(`The test file ${file} can't be read (${messageOf(cause)}).`, {
      hint: 'Mend the file, or leave it out with "exclude" in its suite.',
      cause,
    });
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
