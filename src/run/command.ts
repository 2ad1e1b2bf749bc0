import type { Command as Commander } from 'commander';
import type { Config } from '../config/config.js';
import type { Registry } from './hooks.js';

export interface CommandLine {
  /** Absent where none was typed. */
  readonly command?: string;
  readonly operands: readonly string[];
  /** Each `--name=value`, or `--name` where it was given no value. */
  readonly flags: readonly string[];
  /** All after `--`. */
  readonly passThrough: readonly string[];
  readonly help: boolean;
}

/** What the command-line interface lends to a command. */
export interface Cli {
  readonly registry: Registry;
  readonly commands: Readonly<Record<string, Command>>;
  /** Throws a UsageError for a flag that the command doesn't have. */
  readCommandLine(argv: readonly string[]): CommandLine;
  /** Runs the command that `argv` names, under a config that is loaded already. */
  execute(config: Config, argv: readonly string[]): Promise<number>;
}

export interface Invocation extends Cli {
  /** As typed, without node and the bin. */
  readonly argv: readonly string[];
  readonly line: CommandLine;
  /** Reads the config again, under the same flags. */
  reload(): Promise<Config>;
  /** The command that runs these files as this invocation did. `paths` are from the project root. */
  rerunCommand(paths: readonly string[], moreFlags?: readonly string[]): string;
}

/** Resolves to the exit code. */
export type Execute = (config: Config, invocation: Invocation) => Promise<number>;

/** Defines subcommands. The exit code is 0 unless an action sets it. */
export type Register = (command: Commander, cli: Cli & { setExitCode(code: number): void }) => void;

/** A command that works on a project, under its config. */
export interface ProjectCommand {
  readonly about: string;
  /** Its positional arguments, as commander writes them. */
  readonly operands?: string;
  /** The sections of its --help: a heading for all the options under it, or a heading with the keys of some. */
  readonly options: readonly (string | readonly [heading: string, ...keys: string[]])[];
  /** Options that it sets before any flag does. */
  readonly preset?: object;
  readonly examples: readonly (readonly [args: string, about: string])[];
  /** It starts no test. */
  readonly local?: boolean;
  /** It shows runs on this terminal, wherever their tests run. */
  readonly ownsTerminal?: boolean;
  /** Its flags are not those of a run, so a command that reruns a failure keeps only the one that names the config. */
  readonly reportsOtherRuns?: boolean;
  load(): Promise<{ execute: Execute }>;
}

/** A command that takes no config, and defines its own subcommands. */
export interface ParentCommand {
  readonly about: string;
  /** For --help, where what follows its name is no subcommand. */
  readonly operands?: string;
  loadSubcommands(): Promise<{ register: Register }>;
}

export type Command = ProjectCommand | ParentCommand;
