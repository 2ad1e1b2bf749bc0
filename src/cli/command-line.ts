// Reads a command line into one form: the command, its operands, and flags as --name=value.
// commander would take the filter after --bail for a value, and the = of -c=path for part of one.
import { flagOf, hasFlag, type Option } from '../config/option.js';
import { closest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';
import { COMMANDS, type CommandName, isCommand, type ProjectCommand } from './command-table.js';

const HELP_FLAGS = ['--help', '-h'];

export interface Flag {
  readonly key: string;
  readonly long: string;
  readonly heading: string;
  readonly option: Option;
}

export function flagsOf(command: ProjectCommand): Flag[] {
  return Object.entries(command.options).flatMap(([heading, table]) =>
    Object.entries(table)
      .filter(([, option]) => hasFlag(option))
      .map(([key, option]) => ({ key, long: flagOf(key), heading, option })),
  );
}

export interface CommandLine {
  /** Absent where none was typed. */
  readonly command?: CommandName;
  readonly operands: readonly string[];
  /** Each `--name=value`, or `--name` where it was given no value. */
  readonly flags: readonly string[];
  /** All after `--`. */
  readonly passThrough: readonly string[];
  readonly help: boolean;
}

function findFlag(flags: readonly Flag[], name: string): Flag | undefined {
  return flags.find((flag) => flag.long === name || flag.option.short === name);
}

function unknownFlag(name: string, command: CommandName, own: readonly Flag[], all: readonly Flag[]): UsageError {
  const negated = findFlag(own, name.replace(/^--no-/, '--'));
  const near = closest(
    name,
    own.map((flag) => flag.long),
  );
  const elsewhere = findFlag(all, name) && (findFlag(flagsOf(COMMANDS.run), name) ? 'run' : 'coverage');
  let hint = `An option for the runner goes after --, as in: paralane -- ${name}. See paralane --help for paralane's own.`;
  if (name === '--watch') hint = 'Use the command: paralane watch';
  else if (name === '--version') hint = 'Give it alone: paralane --version';
  else if (name === '--coverage') hint = 'Use the command: paralane coverage --text';
  else if (elsewhere) hint = `It belongs to: paralane ${elsewhere}`;
  else if (negated?.option.bare !== undefined) hint = `Did you mean ${negated.long}=false?`;
  else if (near) hint = `Did you mean ${near}?`;
  return new UsageError(`paralane ${command} has no option ${name}.`, { hint });
}

export function splitFlag(word: string): [name: string, value: string | undefined] {
  if (!word.startsWith('--') && /^-[ct]./.test(word)) return [word.slice(0, 2), word.slice(2).replace(/^=/, '')];
  const at = word.indexOf('=');
  return at < 0 ? [word, undefined] : [word.slice(0, at), word.slice(at + 1)];
}

function nextValue({ key, long, option }: Flag, rest: string[]): string | undefined {
  if (option.bare !== undefined) {
    // As a filter, the 3 of `--bail 3` would quietly leave out most files.
    const stray = (typeof option.bare === 'number' ? /^\d+$/ : /^(?:true|false)$/).exec(rest[0] ?? '');
    if (!stray) return undefined;
    throw new UsageError(`${long} takes a value only after "=".`, { hint: `Write it as ${long}=${stray[0]}.` });
  }
  const value = rest.shift();
  const isFlag = value === '--' || (key !== 'passThrough' && /^--[a-z]/.test(value ?? ''));
  if (value !== undefined && !isFlag) return value;
  throw new UsageError(`${long} needs a value.`, { hint: `Write it as ${long}=${option.argument}.` });
}

export function readCommandLine(argv: readonly string[]): CommandLine {
  // Flags may stand before the command, so they are first read as those of the command that has them all.
  const all = flagsOf(COMMANDS.coverage);
  const rest = [...argv];
  const words: string[] = [];
  const given: [name: string, value: string | undefined][] = [];
  let help = false;
  for (let word = rest.shift(); word !== undefined && word !== '--'; word = rest.shift()) {
    if (HELP_FLAGS.includes(word)) help = true;
    else if (!/^-./.test(word)) words.push(word);
    else {
      const [name, value] = splitFlag(word);
      const flag = findFlag(all, name);
      given.push([name, value ?? (flag && nextValue(flag, rest))]);
    }
  }
  if (words[0] === 'help' && (words.length === 1 || isCommand(words[1]))) help = Boolean(words.shift());
  const command = isCommand(words[0]) ? words[0] : undefined;
  const definition = COMMANDS[command ?? 'run'];
  const own = 'options' in definition ? flagsOf(definition) : [];
  const flags = (help ? [] : given).map(([name, value]) => {
    const flag = findFlag(own, name);
    if (!flag) throw unknownFlag(name, command ?? 'run', own, all);
    return value === undefined ? flag.long : `${flag.long}=${value}`;
  });
  return { command, operands: words.slice(command ? 1 : 0), flags, passThrough: rest, help };
}
