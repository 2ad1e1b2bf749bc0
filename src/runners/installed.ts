import fs from 'node:fs';
import path from 'node:path';
import { declaredPackages } from '../config/plug-n-play.js';
import { foldersUpFrom } from '../core/paths.js';
import { decodeText } from '../core/text.js';
import { UsageError } from '../core/usage-error.js';
import { CannotSplit } from './refuse.js';

export interface InstalledPackage {
  /** With symlinks resolved. */
  readonly folder: string;
  readonly version: string;
  readonly major: number;
}

const INSTALLERS = [
  ['pnpm-lock.yaml', 'pnpm add --save-dev'],
  ['yarn.lock', 'yarn add --dev'],
  ['bun.lock', 'bun add --dev'],
] as const;

/** The package as code in `from` would find it, whether or not it exports its package.json. */
export function findPackage(name: string, from: string): InstalledPackage | undefined {
  for (const parent of foldersUpFrom(from)) {
    const folder = declaredPackages(parent)?.get(name) ?? path.join(parent, 'node_modules', name);
    const manifest = path.join(folder, 'package.json');
    if (!fs.existsSync(manifest)) continue;
    const version = /"version"\s*:\s*"([^"]+)"/.exec(decodeText(fs.readFileSync(manifest)))?.[1] ?? '0.0.0';
    return { folder: fs.realpathSync(folder), version, major: Number.parseInt(version, 10) };
  }
  return undefined;
}

/** The command that adds a development dependency, for the project's own package manager. */
export function installCommand(root: string, spec: string): string {
  for (const folder of foldersUpFrom(root)) {
    const found = INSTALLERS.find(([lockfile]) => fs.existsSync(path.join(folder, lockfile)));
    if (found) return `${found[1]} ${spec}`;
  }
  return `npm install --save-dev ${spec}`;
}

/** The project's own runner. It is bad usage if that is missing or too old. */
export function installedRunner(name: string, root: string, leastMajor: number): InstalledPackage {
  const found = findPackage(name, root);
  if (!found) {
    throw new UsageError(`The runner ${name} is not installed in this project.`, {
      hint: `Install it with: ${installCommand(root, name)}`,
    });
  }
  if (found.major < leastMajor) {
    throw new CannotSplit(`This project has ${name} ${found.version}, and paralane needs ${leastMajor} or later.`, {
      hint: `Upgrade it with: ${installCommand(root, `${name}@latest`)}`,
    });
  }
  return found;
}
