// What a package manager gives the commands of a script: its shell and its variables.
import fs from 'node:fs';
import path from 'node:path';
import type { Command } from '../core/command.js';
import { isRecord } from '../storage/shape.js';
import { binFolders } from './bin-folders.js';
import type { Place } from './script-call.js';
import type { Step } from './steps.js';
import { resolveDeferred } from './variables.js';

type Variables = Record<string, string>;

/** Holds the project's root, in every command of its script that paralane starts. */
const IN_SCRIPT_VARIABLE = 'PARALANE_IN_SCRIPT';

/** Whether paralane itself has started the command of the script that this process belongs to. */
export const isNestedIn = (root: string): boolean => process.env[IN_SCRIPT_VARIABLE] === root;

/** Whether a package manager is running the project's `test` script, and so takes care of its other steps. */
export function isCalledByScript(root: string): boolean {
  const { npm_lifecycle_event: script, npm_package_json: manifest } = process.env;
  // Yarn 1 names no manifest, but starts a script in its package's folder.
  const folder = manifest ? path.dirname(manifest) : process.cwd();
  return script === 'test' && fs.existsSync(folder) && fs.realpathSync.native(folder) === root;
}

function flattened(prefix: string, value: unknown): [string, string][] {
  if (!isRecord(value)) return value === undefined ? [] : [[prefix, String(value)]];
  return Object.entries(value).flatMap(([key, inner]) => flattened(`${prefix}_${key}`, inner));
}

/** The variables that npm sets for a script. */
export function npmVariables({ package: home, folder }: Place, script: string): Variables {
  const { name, version, config, engines } = home.manifest;
  // In a container without a Node of its own, the one that runs paralane is on no PATH.
  const own = path.dirname(process.execPath);
  const nodeFolder = process.env.PATH?.split(path.delimiter).includes(own) ? [] : own;
  return {
    ...Object.fromEntries(flattened('npm_package', { name, version, config, engines })),
    npm_package_json: path.join(home.folder, 'package.json'),
    npm_lifecycle_event: script,
    npm_node_execpath: process.execPath,
    NODE: process.execPath,
    INIT_CWD: process.cwd(),
    PATH: [...binFolders(home.folder), process.env.PATH ?? [], nodeFolder].flat().join(path.delimiter),
    PWD: folder,
  };
}

/** The variables that the script itself has set for a step. */
export function ownVariables(step: Place & Pick<Step, 'env' | 'script'>): Variables {
  const outer = { ...process.env, ...npmVariables(step, step.script) };
  return Object.fromEntries(Object.entries(step.env).map(([name, value]) => [name, resolveDeferred(value, outer)]));
}

/** The script of the npm that comes with this Node, for steps that call `$npm_execpath`. */
function npmScript(): Variables {
  const above = path.resolve(process.execPath, process.platform === 'win32' ? '..' : '../../lib');
  const script = path.join(above, 'node_modules/npm/bin/npm-cli.js');
  return process.env.npm_execpath || !fs.existsSync(script) ? {} : { npm_execpath: script };
}

/** All the variables for a step that a shell runs, but for those of its loaders. */
export function stepVariables(step: Step, root: string): Variables {
  const given = { ...npmVariables(step, step.script), ...npmScript(), npm_config_local_prefix: root };
  return { ...given, ...ownVariables(step), [IN_SCRIPT_VARIABLE]: root };
}

/** Runs a line in the system's shell, with all of its output on stdout. */
export function shellCommand(line: string, cwd: string): Command {
  if (process.platform !== 'win32') return { program: '/bin/sh', args: ['-c', `exec 2>&1\n${line}`], cwd };
  return { program: line, args: [], cwd, shell: true };
}
