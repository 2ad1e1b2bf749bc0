import type { Command } from 'commander';
import type { Config } from '../config/config.js';

export interface Invocation {
  /** As typed, without node and the bin. */
  readonly argv: readonly string[];
  /** Reads the config again, under the same flags. */
  reload(): Promise<Config>;
}

/** What a file of commands/ exports. It resolves to the exit code. */
export type Execute = (config: Config, invocation: Invocation) => Promise<number>;

/** What a command exports that takes no config and defines subcommands. The exit code is 0 unless an action sets it. */
export type Register = (command: Command, setExitCode: (code: number) => void) => void;
