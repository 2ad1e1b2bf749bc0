import type { Command, Env } from '../core/command.js';
import { distPath } from '../core/dist-path.js';

/**
 * The command for a runner's host, such as `node` for node.entry.ts. The host loads before any module that
 * `flags` preloads, so that coverage sees those too, and its exported `main` is called after them.
 */
export function hostCommand(host: string, options: { cwd: string; flags?: readonly string[]; env?: Env }): Command {
  const file = distPath(`host/${host}.cjs`);
  return {
    program: process.execPath,
    args: ['--require', file, ...(options.flags ?? []), distPath('host/main.cjs'), file],
    cwd: options.cwd,
    env: options.env,
  };
}
