// The settings of a project's package manager that change what its scripts do.
import fs from 'node:fs';
import path from 'node:path';
import { readText } from '../config/json-file.js';
import { foldersUpFrom } from '../core/paths.js';

/** The nearest file of this name that lies beside a package.json. */
function nearest(name: string, folder: string): string | undefined {
  const has = (above: string, file: string): boolean => fs.existsSync(path.join(above, file));
  const found = [...foldersUpFrom(folder)].find((above) => has(above, name) && has(above, 'package.json'));
  return found && path.join(found, name);
}

function valueIn(file: string | undefined, key: string): string | undefined {
  const [, , value] = (file && new RegExp(`^${key} *(["']?)(.*?)\\1\\s*(?: [#;].*)?$`, 'm').exec(readText(file))) || [];
  return value;
}

/** A setting in the project's .npmrc, or under its camel-case name in pnpm-workspace.yaml. */
export function managerSetting(
  name: 'node-options' | 'script-shell' | 'include-workspace-root',
  folder: string,
): string | undefined {
  const camelCase = name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  return (
    valueIn(nearest('.npmrc', folder), `${name} *=`) ?? valueIn(nearest('pnpm-workspace.yaml', folder), `${camelCase}:`)
  );
}

/** Yarn 2 and later run no `pre` and `post` scripts, and in their own shell `**` reaches into subfolders. */
export const usesModernYarn = (folder: string): boolean => nearest('.yarnrc.yml', folder) !== undefined;
