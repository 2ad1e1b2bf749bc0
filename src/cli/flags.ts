// The flags that the option rows give each command.
import { flagOf, type Option, type OptionTable } from '../config/option.js';
import { closest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';
import type { Cli, Command } from '../run/command.js';
import { registry } from './registry.js';

export interface Flag {
  readonly key: string;
  /** The key of the option whose object holds this one, such as `coverage`. */
  readonly parent?: string;
  readonly long: string;
  readonly heading?: string;
  readonly option: Option;
}

function flagsIn(rows: OptionTable, parent?: string): Flag[] {
  return Object.entries(rows).flatMap(([key, option]) => {
    if (option.keys) return flagsIn(option.keys, key);
    const hasFlag = option.argument !== undefined || option.bare !== undefined;
    return hasFlag ? { key, parent, long: flagOf(key), heading: option.heading, option } : [];
  });
}

export const FLAGS: readonly Flag[] = flagsIn(registry.rows);

export function flagsOf(command: Command): Flag[] {
  return ('options' in command ? command.options : []).flatMap((section) => {
    if (typeof section === 'string') return FLAGS.filter(({ heading }) => heading === section);
    const [heading, ...keys] = section;
    return keys.flatMap((key) => FLAGS.filter((flag) => flag.key === key)).map((flag) => ({ ...flag, heading }));
  });
}

/** `arg` is a flag's long or short name, with or without `=value`. */
export function findFlag(arg: string | undefined, flags: readonly Flag[] = FLAGS): Flag | undefined {
  const [name] = arg?.startsWith('-') ? arg.split('=') : [];
  return name ? flags.find(({ long, option }) => long === name || option.short === name) : undefined;
}

export function unknownFlag(arg: string, command: string, own: readonly Flag[], commands: Cli['commands']): UsageError {
  const [name = ''] = arg.split('=');
  const negated = findFlag(name.replace(/^--no-/, '--'), own);
  const near = closest(
    name,
    own.map((flag) => flag.long),
  );
  const [elsewhere] = Object.entries(commands).find(([, other]) => findFlag(name, flagsOf(other))) ?? [];
  let hint = `An option for the runner goes after --, as in: paralane -- ${name}. See paralane --help for paralane's own.`;
  if (name === '--watch') hint = 'Use the command: paralane watch';
  else if (name === '--version') hint = 'Give it alone: paralane --version';
  else if (name === '--coverage') hint = 'Use the command: paralane coverage --text';
  else if (elsewhere) hint = `It belongs to: paralane ${elsewhere}`;
  else if (negated?.option.bare !== undefined) hint = `Did you mean ${negated.long}=false?`;
  else if (near) hint = `Did you mean ${near}?`;
  return new UsageError(`paralane ${command} has no option ${name}.`, { hint });
}
