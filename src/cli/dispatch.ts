import { loadConfig } from '../config/load.js';
import type { CallOptions } from '../config/options.js';
import { closest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';
import { COMMANDS, isCommand, type ProjectCommand } from './command-table.js';
import { type CommandLine, readCommandLine } from './flags.js';

async function optionsOf(line: CommandLine, definition: ProjectCommand): Promise<CallOptions> {
  // Filters alone leave nothing to parse, which spares the commonest command line the time to load commander.
  const isPlain = line.flags.length === 0 && definition.operands === '[filter...]';
  const options = isPlain ? {} : (await import('./program.js')).parseOptions(line, definition);
  return {
    ...(line.command === 'coverage' && { coverage: {} }),
    ...options,
    filters: line.operands,
    passThrough: [options.passThrough ?? [], line.passThrough].flat(),
  };
}

/** A misspelt command is taken for a filter, which then matches nothing. */
function withCommandHint(error: unknown, { command, operands: [word = ''] }: CommandLine): unknown {
  const meant = command ? undefined : closest(word, Object.keys(COMMANDS));
  if (!meant || !(error instanceof UsageError) || !error.message.includes(`"${word}"`)) return error;
  return new UsageError(error.message, { hint: `Did you mean: paralane ${meant}` });
}

/** Runs the command that `argv` names, and gives its exit code. */
export async function dispatch(argv: readonly string[]): Promise<number> {
  const [first, ...rest] = argv;
  const line: CommandLine | undefined =
    isCommand(first) && !('load' in COMMANDS[first]) ? undefined : readCommandLine(argv);
  const name = line?.command ?? (isCommand(first) ? first : 'run');
  const definition = COMMANDS[name];
  if (!('load' in definition) || !line) {
    const { register } = await (definition as typeof COMMANDS.daemon).loadSubcommands();
    return (await import('./program.js')).runSubcommand(name, register, line ? ['--help'] : rest);
  }
  if (line.help) {
    (await import('./program.js')).showHelp(line.command, definition);
    return 0;
  }
  const options = await optionsOf(line, definition);
  const cwd = process.cwd();
  const reload = () => loadConfig(options, cwd, name);
  const config = await reload();
  const inContainer = !('local' in definition) && (config.container !== undefined || config.containerStop);
  const { execute } = await (inContainer ? import('./commands/container.js') : definition.load());
  return execute(config, { argv, reload }).catch((error) => Promise.reject(withCommandHint(error, line)));
}
