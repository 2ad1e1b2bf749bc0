// What a command of a script inherits from the scripts and wrappers that lead to it.
import { managerSetting } from './manager-settings.js';
import type { Place } from './script-call.js';
import type { Step } from './steps.js';
import { defer } from './variables.js';
import type { Package } from './workspaces.js';
import type { CoverageTool, Unwrapped } from './wrappers.js';

/** Where a command stands in the chain of scripts that call each other. */
export interface Caller extends Place {
  /** The scripts that lead to the command, outermost first. */
  readonly stack: readonly { readonly folder: string; readonly script: string }[];
  readonly env: Step['env'];
  /** The coverage tools around those scripts, as in `c8 npm run unit`. */
  readonly coverageTools: readonly CoverageTool[];
  readonly loaders?: Step['loaders'];
  /** The shell that reads the command, if that is not the system's. */
  readonly shell?: string;
  /** `set -e` is in force. */
  readonly stopsOnError?: boolean;
}

/** Gives the caller of the commands in each script of a package. */
export function inScript(caller: Caller, home: Package): (script: string) => Caller {
  const { folder } = home;
  const nodeOptions = managerSetting('node-options', folder)?.replace(/\$\{\w+\}/g, (name) => defer(`"${name}"`));
  const env = nodeOptions ? { ...caller.env, NODE_OPTIONS: nodeOptions } : caller.env;
  const shell = managerSetting('script-shell', folder);
  return (script) => ({ ...caller, package: home, folder, env, shell, stack: [...caller.stack, { folder, script }] });
}

function withNodeFlags(env: Step['env'], flags: readonly string[]): Step['env'] {
  if (flags.length === 0) return env;
  const quoted = flags.map((flag) => (/\s/.test(flag) ? JSON.stringify(flag) : flag));
  const earlier = env.NODE_OPTIONS ?? (process.env.NODE_OPTIONS ? defer('"${NODE_OPTIONS}"') : []);
  return { ...env, NODE_OPTIONS: [earlier, quoted].flat().join(' ') };
}

/** What the program of `command` passes on. `cwd` is the caller's folder from the project root. */
export function calleeOf(command: Unwrapped, nodeFlags: readonly string[], caller: Caller, cwd: string): Caller {
  const { package: home, folder, stack } = caller;
  const added = command.loaders.map(({ argv, env }, at) => ({
    ...{ argv, package: home, folder, script: stack.at(-1)?.script ?? '' },
    env: at === 0 ? { ...caller.env, ...env } : env,
  }));
  return {
    ...caller,
    stopsOnError: false,
    env: withNodeFlags({ ...(added.length === 0 && caller.env), ...command.env }, nodeFlags),
    loaders: added.length > 0 ? [...(caller.loaders ?? []), ...added] : caller.loaders,
    coverageTools: [...caller.coverageTools, ...command.coverageTools.map((tool) => ({ ...tool, cwd }))],
  };
}
