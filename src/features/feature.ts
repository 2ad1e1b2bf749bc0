import type { Config } from '../config/config.js';
import type { OptionSet } from '../config/option.js';
import type { Cli, Command, Execute, ProjectCommand } from '../run/command.js';
import type { RunContext } from '../run/context.js';
import type { RunHooks } from '../run/hooks.js';

/** How a feature joins paralane. Every command loads each feature.ts, so those import the rest only when it is needed. */
export interface Feature {
  readonly options?: OptionSet;
  readonly commands?: Readonly<Record<string, Command>>;
  /** Gives nothing where the run's config doesn't ask for the feature. */
  join?(run: RunContext): Promise<RunHooks | undefined>;
  /** May give what is to run in place of a command. */
  intercept?(config: Config, command: ProjectCommand): Promise<{ execute: Execute }> | undefined;
  /** By first argument: what paralane does when the feature starts it for its own ends. --help doesn't show these. */
  readonly internalCommands?: Readonly<Record<string, (cli: Cli) => Promise<number>>>;
}
