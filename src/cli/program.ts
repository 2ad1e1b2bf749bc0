// The commands as commander sees them: it collects the flags, counts the operands and writes --help.
import { Command, CommanderError, Option } from 'commander';
import { COVERAGE } from '../config/coverage-options.js';
import type { CallOptions } from '../config/options.js';
import { UsageError } from '../core/usage-error.js';
import { COMMANDS, type CommandName, type ProjectCommand } from './command-table.js';
import { type CommandLine, type Flag, flagsOf } from './flags.js';
import type { Register } from './invocation.js';

const ABOUT = `Runs the tests that a project has on parallel pipelines, with merged coverage.
A filter is a file, a folder or any part of a path. Durations look like 500ms, 30s or 5m.`;

/** Stands for no value, so that commander never takes a filter for one. No real argument can hold this character. */
const BARE = '\0';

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

function toOption({ long, heading, option }: Flag): Option {
  const collect = (value: string, earlier: unknown[] = []): unknown => {
    if (option.repeatable) return [...earlier, value];
    return value === BARE ? option.bare : value;
  };
  return new Option(`${option.short ? `${option.short}, ` : ''}${long} <value>`, option.about)
    .argParser(collect as (value: string) => unknown)
    .helpGroup(heading)
    .hideHelp(option.hidden === true);
}

function termOf({ long, option }: Flag): string {
  const value = option.bare === undefined ? `=${option.argument}` : option.argument ? `[=${option.argument}]` : '';
  return `${option.short ? `${option.short}, ` : ''}${long}${value}`;
}

function examplesOf({ examples }: ProjectCommand): string {
  const width = Math.max(...examples.map(([args]) => args.length));
  return `\nExamples:\n${examples.map(([args, about]) => `  paralane ${args.padEnd(width)}  # ${about}`).join('\n')}`;
}

function define(name: string, definition: ProjectCommand, flags: readonly Flag[]): Command {
  const command = newCommand(name).description(definition.about);
  if (definition.operands) command.argument(definition.operands);
  for (const flag of flags) {
    const option = toOption(flag);
    // A PHPUnit flag such as --no-coverage is a name of its own, and negates nothing.
    option.negate = false;
    command.addOption(option);
  }
  return command;
}

export function showHelp(name: CommandName | undefined, definition: ProjectCommand): void {
  const flags = flagsOf(definition);
  const command = define(name ? `paralane ${name}` : 'paralane', definition, flags)
    .addHelpText('after', examplesOf(definition))
    .configureHelp({
      optionTerm(option) {
        const flag = flags.find(({ long }) => long === option.long);
        return flag ? termOf(flag) : option.flags;
      },
      subcommandTerm: (each) => `${each.name()} ${each.usage()}`.trim(),
    });
  if (!name) {
    command.usage('[command] [filter...] [options] [-- runner options]').description(ABOUT).helpCommand(false);
    command.option('-V, --version', 'show the version');
    for (const [each, entry] of Object.entries(COMMANDS)) {
      const operands = 'operands' in entry ? entry.operands : 'load' in entry ? '' : '<subcommand>';
      command.command(each).usage(operands).description(entry.about);
    }
  }
  command.outputHelp();
}

/** The values are still as typed: loadConfig checks them. */
export function parseOptions(line: CommandLine, definition: ProjectCommand): CallOptions {
  const name = line.command ?? 'run';
  const words = line.flags.map((flag) => (flag.includes('=') ? flag : `${flag}=${BARE}`));
  const flags = flagsOf(definition).filter(({ long }) => words.some((flag) => flag.startsWith(`${long}=`)));
  const command = define(name, definition, flags);
  try {
    command.parse([...words, '--', ...line.operands], { from: 'user' });
  } catch (error) {
    throw error instanceof CommanderError ? usageError(error, name) : error;
  }
  const given = Object.entries(command.opts());
  const coverage = given.filter(([key]) => key in COVERAGE);
  return {
    ...Object.fromEntries(given.filter(([key]) => !(key in COVERAGE))),
    ...(coverage.length > 0 && { coverage: Object.fromEntries(coverage) }),
  };
}

export async function runSubcommand(name: CommandName, register: Register, args: readonly string[]): Promise<number> {
  const command = newCommand(`paralane ${name}`).description(COMMANDS[name].about);
  let exitCode = 0;
  register(command, (code) => {
    exitCode = code;
  });
  try {
    await command.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.code.startsWith('commander.help')) return error.exitCode === 0 ? 0 : 2;
    throw usageError(error, name);
  }
  return exitCode;
}
