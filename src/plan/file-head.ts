// The comments above a file's first statement, read without the rest of the file.
import fs from 'node:fs';
import { decodeText } from '../core/text.js';
import { messageOf, UsageError } from '../core/usage-error.js';

export interface CommentLine {
  /** The line without its comment markers. */
  readonly text: string;
  readonly line: number;
}

const FIRST_BYTES = 1024;
const MAX_BYTES = 1024 * 1024;
/** With less text than this after the comments, a directive may have been cut off, so more is read. */
const LOOK_AHEAD = 64;
/** Most files fit in this buffer, and then their size is known without another system call. */
const sharedBlock = Buffer.allocUnsafe(16 * 1024);

const LINE_BREAK = /\r\n|\r|\n/;
const SLASH_COMMENT = String.raw`\/\/.*|\/\*[^]*?(?:\*\/|$)`;
/** Each matches a comment, as its first group, or something else that may stand above the first statement. */
const SYNTAX = {
  script: new RegExp(String.raw`(${SLASH_COMMENT})|\s+|#!.*|["']use [\w ]+["'];?`, 'y'),
  // The preamble counts as head, so that a class's own doc comment can hold pragmas.
  php: new RegExp(String.raw`(${SLASH_COMMENT}|#(?!\[).*)|\s+|<\?php|(?:declare|namespace|use)\b[^;]*(?:;|$)`, 'iy'),
  other: new RegExp(String.raw`(${SLASH_COMMENT}|#.*)|\s+`, 'y'),
};

function syntaxOf(file: string): RegExp {
  if (/\.[cm]?[jt]sx?$/i.test(file)) return SYNTAX.script;
  return /\.phpt?$/i.test(file) ? SYNTAX.php : SYNTAX.other;
}

/** Returns the comment lines that may hold a pragma. `end` is the offset of the first statement. */
export function leadingComments(text: string, file: string): { comments: CommentLine[]; end: number } {
  const syntax = syntaxOf(file);
  const comments: CommentLine[] = [];
  let end = 0;
  let line = 1;
  let countedTo = 0;
  syntax.lastIndex = 0;
  for (let match = syntax.exec(text); match; match = syntax.exec(text)) {
    end = syntax.lastIndex;
    if (!match[1]?.includes('@')) continue;
    line += text.slice(countedTo, match.index).split(LINE_BREAK).length - 1;
    countedTo = match.index;
    const inner = match[1].startsWith('/*') ? match[1].replace(/(?<!\*)\*+\/$/, '') : match[1];
    for (const [index, each] of inner.split(LINE_BREAK).entries()) {
      comments.push({ text: each.replace(/^[\s/*#!]+/, '').trimEnd(), line: line + index });
    }
  }
  return { comments, end };
}

function readFrom(descriptor: number, file: string): { size: number; comments: readonly CommentLine[] } {
  let block = sharedBlock;
  const length = fs.readSync(descriptor, block, 0, block.length, 0);
  const size = length < block.length ? length : fs.fstatSync(descriptor).size;
  for (let wanted = FIRST_BYTES; wanted <= MAX_BYTES; wanted *= 4) {
    if (wanted > block.length) {
      block = Buffer.alloc(wanted);
      fs.readSync(descriptor, block, 0, wanted, 0);
    }
    const text = decodeText(block.subarray(0, Math.min(wanted, size)));
    const { comments, end } = leadingComments(text, file);
    if (size <= wanted || end < text.length - LOOK_AHEAD) return { size, comments };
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
