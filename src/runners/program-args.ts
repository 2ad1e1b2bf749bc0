// The command of a suite, for one of its files.
import path from 'node:path';
import type { Command } from '../core/command.js';
import { commandLine } from '../core/text.js';

const PLACEHOLDER = '{file}';
const SHELL = /^(?:ba|da|z|k|a)?sh(?:\.exe)?$/;

/** Quotes the path to suit its place in a shell's script. */
function intoScript(script: string, file: string): string {
  let open = '';
  return script.replace(/\{file\}|\\?['"]|\\\\/g, (token) => {
    if (token === PLACEHOLDER) return open + commandLine([file], 'linux') + open;
    // A backslash escapes nothing between single quotes.
    if (token === open || (open === "'" && token.endsWith(open))) open = '';
    else if (!open && /^['"]$/.test(token)) open = token;
    return token;
  });
}

/** A word such as `-c` or `-ec`, after a shell and its other options, is followed by a script. */
function isScript(words: readonly string[], index: number): boolean {
  const hasShell = words.slice(0, index).some((word) => SHELL.test(path.basename(word)));
  return hasShell && /^-[a-z]*c[a-z]*$/.test(words[index - 1] ?? '');
}

/** With no `{file}` the file goes last, and with no words it is the program. The project's own tools are on the path. */
export function fileCommand(
  words: readonly string[],
  extra: readonly string[],
  file: string,
  root: string,
  searchPath = '',
): Command {
  const all = words.some((word) => word.includes(PLACEHOLDER)) ? words : [...words, PLACEHOLDER];
  const [program, ...args] = all.map((word, index) =>
    isScript(all, index) ? intoScript(word, file) : word.replaceAll(PLACEHOLDER, () => file),
  );
  const env = { PATH: [path.join(root, 'node_modules/.bin'), searchPath].join(path.delimiter) };
  return { program: program as string, args: [...args, ...extra], cwd: root, env };
}
