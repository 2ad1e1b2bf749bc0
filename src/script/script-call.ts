// What a command such as `npm run unit` or `lerna run test` comes to, and how its options are read.
import type { Package } from './workspaces.js';

/** A script of a package, with arguments that are added to its end. With no `script`, `args` are a command. */
export interface Target {
  readonly package: Package;
  readonly script?: string;
  readonly args: readonly string[];
  /** Those of `args` whose `*` a shell is to expand. */
  readonly wildcards?: readonly string[];
  /** What runs in place of the script's own text. */
  readonly written?: { readonly line: string; readonly env: Readonly<Record<string, string>> };
}

export interface ScriptCall {
  readonly targets: readonly Target[];
  /** The targets don't wait for each other. */
  readonly isParallel?: boolean;
  /** The `pre` and `post` scripts don't run. */
  readonly skipsHooks?: boolean;
}

/** Where a command is run. */
export interface Place {
  readonly package: Package;
  readonly folder: string;
}

/** Gives undefined for a command that calls no script, or whose options leave in doubt which ones it calls. */
export type CallReader = (
  args: readonly string[],
  place: Place & { readonly script: string },
) => ScriptCall | undefined;

/** The options that a tool may be given, each list as names with spaces between. Aliases are joined by `|`. */
export interface OptionSyntax {
  readonly flags: string;
  readonly values: string;
  /** Says whether the options end after these operands. */
  endsAfter?(operands: readonly string[]): boolean;
}

export interface ParsedOptions {
  readonly operands: readonly string[];
  /** What follows `--`, or the end of the options. */
  readonly rest: readonly string[];
  /** `name` is the first of an option's aliases. */
  has(name: string): boolean;
  all(name: string): readonly string[];
}

/** Undefined where an option is unknown, since it may change which scripts run. */
export function parseOptions(args: readonly string[], syntax: OptionSyntax): ParsedOptions | undefined {
  const nameIn = (list: string, option: string): string | undefined =>
    list
      .split(/\s+/)
      .map((aliases) => aliases.split('|'))
      .find((aliases) => aliases.includes(option))?.[0];
  const given = new Map<string, string[]>();
  const operands: string[] = [];
  const rest = [...args];
  while (rest.length > 0 && rest[0] !== '--' && !syntax.endsAfter?.(operands)) {
    const arg = rest.shift() as string;
    const [, option = '', attached] = /^(-[^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    const valued = option && nameIn(syntax.values, option);
    const name = valued || nameIn(syntax.flags, option);
    if (!option) operands.push(arg);
    else if (name) given.set(name, [...(given.get(name) ?? []), attached ?? ((valued && rest.shift()) || '')]);
    // Short flags may be joined, as in -Apt.
    else if (/^-\w{2,}$/.test(arg)) rest.unshift(...[...arg.slice(1)].map((letter) => `-${letter}`));
    else return undefined;
  }
  const all = (name: string): readonly string[] => given.get(name) ?? [];
  const has = (name: string): boolean => given.has(name) && all(name).at(-1) !== 'false';
  return { operands, rest: rest.slice(rest[0] === '--' ? 1 : 0), has, all };
}

/** The script in each of the packages that has it. */
export function wherePresent(packages: readonly Package[], script: string, args: readonly string[]): Target[] {
  return packages.filter(({ scripts }) => script in scripts).map((each) => ({ package: each, script, args }));
}
