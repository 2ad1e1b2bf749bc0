// Every call of git goes through here.
import fs from 'node:fs';
import path from 'node:path';
import type { Capture, Command, Env } from '../core/command.js';
import { foldersUpFrom } from '../core/paths.js';
import { captureSync } from './capture-sync.js';

export interface GitResult {
  /** Empty where git failed. */
  readonly stdout: string;
  /** Why git failed, in one line, which is empty where git gave no reason. */
  readonly failure?: string;
}

/** Variables that would change what git prints, or how it reads a pathspec. */
const FORMAT_VARIABLES = [
  'GIT_DIFF_OPTS',
  ...['LITERAL', 'GLOB', 'NOGLOB', 'ICASE'].map((kind) => `GIT_${kind}_PATHSPECS`),
];
const REPOSITORY_VARIABLES = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR'];

/**
 * A hook's variables suit only the top of the work tree: with GIT_DIR alone, git takes any folder for that top. So git
 * finds the repository itself, unless the variables name it in full or it has no `.git` to find.
 */
function gitEnv(cwd: string): Env {
  const { GIT_DIR = '', GIT_WORK_TREE = '' } = process.env;
  const isNamedInFull = path.isAbsolute(GIT_DIR) && path.isAbsolute(GIT_WORK_TREE);
  const discovers =
    !isNamedInFull && [...foldersUpFrom(cwd)].some((folder) => fs.existsSync(path.join(folder, '.git')));
  const removed = [...FORMAT_VARIABLES, ...(discovers ? REPOSITORY_VARIABLES : [])];
  // An optional lock on the index could make a git command of the user's fail meanwhile.
  return { ...Object.fromEntries(removed.map((name) => [name, undefined])), GIT_OPTIONAL_LOCKS: '0' };
}

function gitCommand(cwd: string, args: readonly string[]): Command {
  return { program: 'git', args: ['-c', 'core.quotePath=false', ...args], cwd, env: gitEnv(cwd) };
}

export async function runGit(capture: Capture, cwd: string, ...args: string[]): Promise<GitResult> {
  const { code, stdout, stderr, startError } = await capture(gitCommand(cwd, args));
  if (code === 0) return { stdout };
  const [firstLine = ''] = stderr.trim().split('\n');
  return { stdout: '', failure: startError ? 'git is not installed' : firstLine.replace(/^fatal: /, '') };
}

/** The fields of what git prints under `-z`. */
export function gitFields(stdout: string): string[] {
  return stdout.split('\0').slice(0, -1);
}

export function isTracked(file: string): boolean {
  const args = ['--literal-pathspecs', 'ls-files', '--error-unmatch', '--', path.basename(file)];
  return captureSync(gitCommand(path.dirname(file), args)) !== undefined;
}
