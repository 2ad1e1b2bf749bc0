// What a project's own runner does around its tests: compiling, and running the project's reporters.
import { type Command, describeExit } from '../core/command.js';
import { UsageError } from '../core/usage-error.js';
import { CannotSplit } from './refuse.js';
import type { AdapterContext } from './runner.js';

const SHOWN_LINES = 20;

/** For what only the project's own command can do. It is named in the recap, and --whole-script runs that command. */
export function leaveToScript(what: string, { config, leaveOut }: AdapterContext): void {
  if (config.wholeScript) throw new CannotSplit(`Only the script's own command has ${what}.`);
  leaveOut(what);
}

/** Runs Node with `args` in the suite's folder, and resolves to its stdout. If it fails, the error quotes it. */
export async function runStep(
  title: string,
  { input, ...command }: Omit<Command, 'program' | 'cwd'> & { cwd?: string; input?: string },
  { capture, config }: AdapterContext,
): Promise<string> {
  const ended = await capture(
    { program: process.execPath, cwd: config.root, ...command },
    { input, timeoutMs: 600_000 },
  );
  if (ended.code === 0) return ended.stdout;
  const lines = (ended.stderr.trim() || ended.stdout.trim()).split('\n').slice(-SHOWN_LINES);
  throw new UsageError([`${title} ${describeExit(ended)}.`, ...lines].join('\n').trim());
}
