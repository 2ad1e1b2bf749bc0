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

/** Whether the argument at `index` is a shell's script: it follows a shell and a flag such as `-c` or `-ec`. */
function isScript(args: readonly string[], index: number): boolean {
  const hasShell = args.slice(0, index).some((arg) => SHELL.test(path.basename(arg)));
  return hasShell && /^-[a-z]*c[a-z]*$/.test(args[index - 1] ?? '');
}

/** A file's command. With no `{file}` the file goes last, and with no arguments the file is the program. */
export function fileCommand(
  args: readonly string[],
  extra: readonly string[],
  file: string,
  root: string,
  searchPath = '',
): Command {
  const all = args.some((arg) => arg.includes(PLACEHOLDER)) ? args : [...args, PLACEHOLDER];
  const [program, ...rest] = all.map((arg, index) =>
    isScript(all, index) ? intoScript(arg, file) : arg.replaceAll(PLACEHOLDER, () => file),
  );
  const env = { PATH: [path.join(root, 'node_modules/.bin'), searchPath].join(path.delimiter) };
  return { program: program as string, args: [...rest, ...extra], cwd: root, env };
}
