// What a package manager gives the commands of a script: its shell and its variables.
import fs from 'node:fs';
import path from 'node:path';
import type { Command } from '../core/command.js';
import { foldersUpFrom } from '../core/paths.js';
import { isRecord } from '../storage/shape.js';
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
  const bins = [...foldersUpFrom(home.folder)].map((above) => path.join(above, 'node_modules', '.bin'));
  return {
    ...Object.fromEntries(flattened('npm_package', { name, version, config, engines })),
    npm_package_json: path.join(home.folder, 'package.json'),
    npm_lifecycle_event: script,
    PATH: [...bins, process.env.PATH ?? []].flat().join(path.delimiter),
    PWD: folder,
  };
}

/** All the variables for a step that a shell runs. */
export function stepVariables(step: Step, root: string): Variables {
  const given = npmVariables(step, step.script);
  const outer = { ...process.env, ...given };
  const own = Object.entries(step.env).map(([name, value]) => [name, resolveDeferred(value, outer)]);
  return { ...given, ...Object.fromEntries(own), [IN_SCRIPT_VARIABLE]: root };
}

/** Runs a line in the system's shell, with all of its output on stdout. */
export function shellCommand(line: string, cwd: string): Command {
  if (process.platform !== 'win32') return { program: '/bin/sh', args: ['-c', `exec 2>&1\n${line}`], cwd };
  return { program: line, args: [], cwd, shell: true };
}
