// Parses a command line with commander, into the command, its operands, and flags as --name=value.
import { Command, Option } from 'commander';
import type { CallOptions } from '../config/written.js';
import { UsageError } from '../core/usage-error.js';
import type { CommandLine } from '../run/command.js';
import { COMMANDS, commandNamed, RUN } from './command-table.js';
import { FLAGS, type Flag, findFlag, flagsOf, unknownFlag } from './flags.js';

/**
 * Puts every value behind its flag's `=`. Left to itself, commander would take the filter in `--bail FILTER` for a
 * value, and the `=` of `-c=path` for part of one.
 */
function attachValues(args: readonly string[]): string[] {
  const [attached, rest] = [[] as string[], [...args]];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const flag = findFlag(arg);
    const [next] = rest;
    if (!flag) attached.push(arg);
    else if (arg.includes('=')) attached.push(flag.long + arg.slice(arg.indexOf('=')));
    else if (flag.option.bare === undefined) {
      if (next === undefined || (flag.key !== 'passThrough' && /^--[a-z]/.test(next))) {
        throw new UsageError(`${flag.long} needs a value.`, {
          hint: `Write it as ${flag.long}=${flag.option.argument}.`,
        });
      }
      attached.push(`${flag.long}=${rest.shift()}`);
    } else if ((typeof flag.option.bare === 'number' ? /^\d+$/ : /^(?:true|false)$/).test(next ?? '')) {
      // As a filter, the 3 of `--bail 3` would quietly leave out most files.
      throw new UsageError(`${flag.long} takes a value only after "=".`, { hint: `Write it as ${flag.long}=${next}.` });
    } else attached.push(`${flag.long}=${flag.option.bare}`);
  }
  return attached;
}

export function readCommandLine(argv: readonly string[]): CommandLine {
  const dashes = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const flags: string[] = [];
  // Flags may stand before the command, so any command's may come. Defining only those typed saves time.
  const parser = new Command().option('-h, --help');
  const args = attachValues(argv.slice(0, dashes));
  const isTyped = ({ long, option: { short } }: Flag): boolean =>
    args.some((arg) => arg.startsWith(long) || (short && arg.startsWith(short)));
  for (const { long, option } of FLAGS.filter(isTyped)) {
    const collect = (value: string): unknown => flags.push(value === `${option.bare}` ? long : `${long}=${value}`);
    parser.addOption(new Option(`${option.short ? `${option.short}, ` : ''}${long} <value>`).argParser(collect));
  }
  const { operands, unknown } = parser.parseOptions(args);
  // commander counts all that follows an unknown flag as unknown.
  operands.push(...unknown.filter((arg) => !/^-./.test(arg)));
  const asksForHelp = operands[0] === 'help' && (operands.length === 1 || commandNamed(operands[1]));
  const help = Boolean(asksForHelp ? operands.shift() : parser.opts().help);
  const command = commandNamed(operands[0]) && operands.shift();
  const own = flagsOf(commandNamed(command) ?? RUN);
  const stray = unknown[0] ?? flags.find((flag) => !findFlag(flag, own));
  if (stray !== undefined && !help) throw unknownFlag(stray, command ?? 'run', own, COMMANDS);
  return { command, operands, flags, passThrough: argv.slice(dashes + 1), help };
}

/** A command line in the shape of a config. The values are still as typed, for `loadConfig` to check. */
export function givenOptions({ command, flags, operands, passThrough }: CommandLine): CallOptions {
  const definition = commandNamed(command) ?? RUN;
  const options: Record<string, unknown> = { ...('preset' in definition && structuredClone(definition.preset)) };
  for (const arg of flags) {
    const { key, parent, option, long } = findFlag(arg) as Flag;
    if (parent) options[parent] ??= {};
    const into = (parent ? options[parent] : options) as Record<string, unknown>;
    const value = arg === long ? option.bare : arg.slice(long.length + 1);
    into[key] = option.repeatable ? [into[key] ?? [], value].flat() : value;
  }
  return { ...options, filters: operands, passThrough: [options.passThrough ?? [], passThrough].flat() as string[] };
}
