import type { Config } from '../config/config.js';
import { countStdoutReports } from '../config/options.js';
import { closest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';
import { FEATURES } from '../features/index.js';
import type { Cli, CommandLine, Invocation, ProjectCommand } from '../run/command.js';
import { givenOptions, readCommandLine } from './command-line.js';
import { COMMANDS, commandNamed, RUN } from './command-table.js';
import { checkOperands, runSubcommand, showHelp } from './help.js';
import { loadConfig, registry } from './registry.js';
import { rerunCommand } from './rerun-command.js';

const cli: Cli = {
  registry,
  commands: COMMANDS,
  readCommandLine,
  execute: (config, argv) => execute(config, { argv, line: readCommandLine(argv), reload: async () => config }),
};

/** What a config or a reporter module logs must not end up in a report on stdout. */
function keepConsoleOffReport(settings: object): void {
  const { error } = console;
  if (countStdoutReports(settings) > 0) Object.assign(console, { log: error, info: error, debug: error });
}

async function execute(config: Config, given: Pick<Invocation, 'argv' | 'line' | 'reload'>): Promise<number> {
  const { line } = given;
  keepConsoleOffReport(config);
  const command = (commandNamed(line.command) ?? RUN) as ProjectCommand;
  const flags = line.flags.filter((flag) => !command.reportsOtherRuns || flag.startsWith('--configuration='));
  const rerun: Invocation['rerunCommand'] = (paths, more) => rerunCommand(config, { ...line, flags }, paths, more);
  const substitute = FEATURES.map((feature) => feature.intercept?.(config, command)).find(Boolean);
  return (await (substitute ?? command.load())).execute(config, { ...cli, ...given, rerunCommand: rerun });
}

/** A misspelt command is taken for a filter, which then matches nothing. */
function withCommandHint(error: unknown, { command, operands: [first = ''] }: CommandLine): unknown {
  const meant = command ? undefined : closest(first, Object.keys(COMMANDS));
  if (!meant || !(error instanceof UsageError) || !error.message.includes(`"${first}"`)) return error;
  return new UsageError(error.message, { hint: `Did you mean: paralane ${meant}` });
}

/** Runs the command that `argv` names, and gives its exit code. */
export async function dispatch(argv: readonly string[]): Promise<number> {
  const [first = '', ...rest] = argv;
  for (const { internalCommands = {} } of FEATURES) {
    if (Object.hasOwn(internalCommands, first)) return (internalCommands[first] as (cli: Cli) => Promise<number>)(cli);
  }
  const leading = commandNamed(first);
  if (leading && 'loadSubcommands' in leading) return runSubcommand(first, leading, rest, cli);

  const line = readCommandLine(argv);
  const name = line.command ?? 'run';
  const command = commandNamed(name) ?? RUN;
  if ('loadSubcommands' in command) return runSubcommand(name, command, ['--help'], cli);
  if (line.help) return showHelp(line.command, command);
  checkOperands(name, command, line.operands);
  keepConsoleOffReport(givenOptions(line));
  const cwd = process.cwd();
  const reload = (): Promise<Config> => loadConfig(givenOptions(line), cwd, name);
  return execute(await reload(), { argv, line, reload }).catch((error) => Promise.reject(withCommandHint(error, line)));
}
