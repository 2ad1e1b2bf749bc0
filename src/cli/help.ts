// The commands as commander sees them: it writes --help, counts operands and runs subcommands.
import { Command, CommanderError, Option } from 'commander';
import { UsageError } from '../core/usage-error.js';
import type { Cli, ParentCommand, ProjectCommand } from '../run/command.js';
import { COMMANDS } from './command-table.js';
import { type Flag, flagsOf } from './flags.js';

const ABOUT = `Runs the tests that a project has on parallel pipelines, with merged coverage.
A filter is a file, a folder or any part of a path. Durations look like 500ms, 30s or 5m.`;

function newCommand(name: string): Command {
  return new Command(name)
    .exitOverride()
    .configureOutput({ outputError: () => {} })
    .helpOption('-h, --help', 'show this help');
}

function usageError(error: CommanderError, name: string): UsageError {
  const [cause = '', suggestion] = error.message.replace(/^error: /, '').split('\n');
  return new UsageError(`${cause.charAt(0).toUpperCase()}${cause.slice(1).replace(/\.?$/, '.')}`, {
    hint: suggestion?.replace(/^\(|\)$/g, '') ?? `See paralane ${name} --help.`,
  });
}

function termOf({ long, option }: Flag): string {
  const value = option.bare === undefined ? `=${option.argument}` : option.argument ? `[=${option.argument}]` : '';
  return `${option.short ? `${option.short}, ` : ''}${long}${value}`;
}

function examplesOf({ examples }: ProjectCommand): string {
  const width = Math.max(...examples.map(([args]) => args.length));
  return `\nExamples:\n${examples.map(([args, about]) => `  paralane ${args.padEnd(width)}  # ${about}`).join('\n')}`;
}

function define(name: string, definition: ProjectCommand): Command {
  const command = newCommand(name).description(definition.about);
  return definition.operands ? command.argument(definition.operands) : command;
}

export function showHelp(name: string | undefined, definition: ProjectCommand): number {
  const flags = flagsOf(definition);
  const command = define(name ? `paralane ${name}` : 'paralane', definition)
    .addHelpText('after', examplesOf(definition))
    .configureHelp({
      optionTerm(option) {
        const flag = flags.find(({ long }) => long === option.long);
        return flag ? termOf(flag) : option.flags;
      },
      subcommandTerm: (each) => `${each.name()} ${each.usage()}`.trim(),
    });
  for (const { long, heading, option } of flags.filter((flag) => !flag.option.hidden)) {
    command.addOption(new Option(long, option.about).helpGroup(heading ?? 'Options:'));
  }
  if (!name) {
    command.usage('[command] [filter...] [options] [-- runner options]').description(ABOUT).helpCommand(false);
    command.option('-V, --version', 'show the version');
    for (const [each, entry] of Object.entries(COMMANDS)) {
      const operands = entry.operands ?? ('load' in entry ? '' : '<subcommand>');
      command
        .command(each)
        .usage(operands || ' ')
        .description(entry.about);
    }
  }
  command.outputHelp();
  return 0;
}

export function checkOperands(name: string, definition: ProjectCommand, operands: readonly string[]): void {
  try {
    define(name, definition).parse(['--', ...operands], { from: 'user' });
  } catch (error) {
    throw error instanceof CommanderError ? usageError(error, name) : error;
  }
}

export async function runSubcommand(
  name: string,
  parent: ParentCommand,
  args: readonly string[],
  cli: Cli,
): Promise<number> {
  const command = newCommand(`paralane ${name}`).description(parent.about);
  let exitCode = 0;
  const setExitCode = (code: number): void => {
    exitCode = code;
  };
  (await parent.loadSubcommands()).register(command, { ...cli, setExitCode });
  try {
    await command.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.code.startsWith('commander.help')) return error.exitCode === 0 ? 0 : 2;
    throw usageError(error, name);
  }
  return exitCode;
}
