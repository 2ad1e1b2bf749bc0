// Every call of git goes through here.
import path from 'node:path';
import type { Capture, Command } from '../core/command.js';
import { captureSync } from './capture-sync.js';

export interface GitResult {
  /** Empty where git failed. */
  readonly stdout: string;
  /** Why git failed, in one line, which is empty where git gave no reason. */
  readonly failure?: string;
}

function gitCommand(cwd: string, args: readonly string[]): Command {
  // An optional lock on the index could make a git command of the user's fail meanwhile.
  return { program: 'git', args: ['-c', 'core.quotePath=false', ...args], cwd, env: { GIT_OPTIONAL_LOCKS: '0' } };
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
