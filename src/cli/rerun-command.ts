import path from 'node:path';
import type { Config } from '../config/config.js';
import { projectPath } from '../core/paths.js';
import { commandLine } from '../core/text.js';
import type { CommandLine } from '../run/command.js';
import { findFlag } from './flags.js';

/** The command that runs these files as `line` did. `paths` are from the project root. */
export function rerunCommand(
  { root, cwd }: Pick<Config, 'root' | 'cwd'>,
  { flags, passThrough }: Pick<CommandLine, 'flags' | 'passThrough'>,
  paths: readonly string[],
  moreFlags: readonly string[] = [],
): string {
  const isReplaced = (flag: string): boolean => moreFlags.some((other) => findFlag(other) === findFlag(flag));
  const kept = flags.filter((flag) => findFlag(flag)?.option.effects.rerun && !isReplaced(flag));
  const files = paths
    .map((file) => projectPath(cwd, path.join(root, file)))
    .map((file) => (file.startsWith('-') || !/[./]/.test(file) ? `./${file}` : file));
  const forRunner = passThrough.length > 0 ? ['--', ...passThrough] : [];
  return commandLine(['npx', 'paralane', ...kept, ...moreFlags, ...files, ...forRunner]);
}
