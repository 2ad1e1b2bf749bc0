// How a `Command` is given to `spawn`. On Windows, the names of variables have no case, and only cmd.exe runs a batch
// file, such as the shims in node_modules/.bin.
import fs from 'node:fs';
import path from 'node:path';
import { type Command, type Env, variableIn } from '../core/command.js';
import { commandLine } from '../core/text.js';
import { IS_WINDOWS } from './kill.js';

/** What Windows adds to the name of a program, in the order in which it tries them. */
const PROGRAM_EXTENSIONS = ['.com', '.exe', '.bat', '.cmd'];

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The file that a shell in `cwd` would run for this name. */
export function findProgram(name: string, cwd: string, env: Env): string | undefined {
  const searchPath = (variableIn(env, 'PATH') ?? '').split(path.delimiter).filter(Boolean);
  const folders = /[\\/]/.test(name) ? [cwd] : searchPath.map((folder) => folder.replace(/^"(.*)"$/, '$1'));
  // Beside each shim, npm puts a script for `sh` that has no extension, and that Windows can't start.
  const isComplete = !IS_WINDOWS || PROGRAM_EXTENSIONS.includes(path.extname(name).toLowerCase());
  const endings = isComplete ? [''] : PROGRAM_EXTENSIONS;
  return folders.flatMap((folder) => endings.map((end) => path.resolve(cwd, folder, name + end))).find(isProgram);
}

/** Of names that differ only in case, the last one holds. Node would take the first in alphabetical order. */
function withoutNamesakes(env: Env): Env {
  return Object.fromEntries(new Map(Object.entries(env).map((entry) => [entry[0].toUpperCase(), entry])).values());
}

export function spawnArguments({ program, args, cwd, env, shell }: Command) {
  const options = { cwd, env: { ...process.env, ...env }, shell, windowsHide: true };
  if (!IS_WINDOWS) return { program, args, options };
  options.env = withoutNamesakes(options.env);
  const found = shell ? undefined : findProgram(program, cwd, options.env);
  if (!found || !/\.(?:bat|cmd)$/i.test(found)) return { program, args, options };
  if (args.some((arg) => /[\r\n]/.test(arg))) throw new Error("a batch file can't take an argument with a line break");
  return { program: commandLine([found, ...args]), args: [], options: { ...options, shell: true } };
}
