import path from 'node:path';
import type { Config } from '../config/config.js';
import type { Listener } from '../core/events.js';
import { projectPath } from '../core/paths.js';
import { commandLine } from '../core/text.js';
import { createScreen } from '../reporters/screen.js';
import type { Output } from '../reporters/terminal/printer.js';
import { readCommandLine } from './command-line.js';

/** Options that choose files, write reports or spread a run: a rerun of named files has no use for them. */
const NOT_FOR_A_RERUN =
  /^--(changed|failed|cache|shard|timings|blob|queue|queue-timeout|run-id|json|junit|timeline|notify|in-order|html|clover|cobertura|lcov|text|text-summary|crap4j|xml|raw|php|include|exclude|all|lines|branches|functions|statements|100|per-file|diff|diff-lines|coverage-driver)(=|$)/;

/** The command that runs these files as this invocation did. `paths` are from the project root. */
export function commandFor(
  config: Config,
  argv: readonly string[],
  paths: readonly string[],
  more: readonly string[] = [],
): string {
  const { flags, passThrough } = readCommandLine(argv);
  const files = paths
    .map((file) => projectPath(config.cwd, path.join(config.root, file)))
    .map((file) => (file.startsWith('-') || !/[./]/.test(file) ? `./${file}` : file));
  return commandLine([
    ...['npx', 'paralane', ...flags.filter((flag) => !NOT_FOR_A_RERUN.test(flag)), ...more, ...files],
    ...(passThrough.length > 0 ? ['--', ...passThrough] : []),
  ]);
}

/** The reporter on this process's stdout. */
export function screenFor(config: Config, argv: readonly string[], stdout: Output = process.stdout): Listener {
  const { reporter, debug, root, cwd } = config;
  const rerunCommand = (paths: readonly string[]): string => commandFor(config, argv, paths);
  return createScreen({ reporter, debug, root, cwd, stdout, env: process.env, rerunCommand });
}
