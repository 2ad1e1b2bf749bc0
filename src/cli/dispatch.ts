import { loadConfig } from '../config/load.js';
import { closest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';
import { type CommandLine, readCommandLine } from './command-line.js';
import { COMMANDS, isCommand, type ProjectCommand } from './command-table.js';
import { givenOptions } from './given-options.js';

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
    return (await import('./help.js')).runSubcommand(name, register, line ? ['--help'] : rest);
  }
  if (line.help) {
    (await import('./help.js')).showHelp(line.command, definition);
    return 0;
  }
  const { operands }: ProjectCommand = definition;
  // Any number of filters is right, which spares most runs the time to load commander.
  if (operands !== '[filter...]') (await import('./help.js')).checkOperands(name, definition, line.operands);
  const options = givenOptions(line);
  const cwd = process.cwd();
  const reload = () => loadConfig(options, cwd, name);
  const config = await reload();
  const inContainer = !('local' in definition) && (config.container !== undefined || config.containerStop);
  const { execute } = await (inContainer ? import('../features/container/command.js') : definition.load());
  return execute(config, { argv, reload }).catch((error) => Promise.reject(withCommandHint(error, line)));
}
