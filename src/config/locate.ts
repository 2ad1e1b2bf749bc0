// Finds the project's root and its config.
import fs from 'node:fs';
import path from 'node:path';
import { foldersUpFrom } from '../core/paths.js';
import { UsageError } from '../core/usage-error.js';
import { isRecord } from './collections.js';
import { readManifest } from './json-file.js';

const CONFIG_NAMES = ['json', 'js', 'mjs', 'cjs', 'ts', 'mts'].map((extension) => `paralane.config.${extension}`);
const PHPUNIT_NAMES = ['phpunit.xml', 'phpunit.dist.xml', 'phpunit.xml.dist'];

export interface Project {
  readonly root: string;
  readonly configFile?: string;
  readonly phpunitFile?: string;
  /** The user named the phpunit.xml, and so its runner. */
  readonly phpunitNamed?: boolean;
}

const present = (folder: string, names: readonly string[]): string[] =>
  names.map((name) => path.join(folder, name)).filter((file) => fs.existsSync(file));

function* upward(start: string): Generator<string> {
  for (const folder of foldersUpFrom(start)) {
    yield folder;
    if (fs.existsSync(path.join(folder, '.git'))) return;
  }
}

function inspect(root: string): Project & { readonly hasTests: boolean; readonly isPackage: boolean } {
  const manifestFile = path.join(root, 'package.json');
  const manifest = readManifest(manifestFile);
  const configs = [...present(root, CONFIG_NAMES), ...(manifest?.paralane === undefined ? [] : [manifestFile])];
  if (configs.length > 1) {
    const names = configs.map((file) => path.basename(file)).join(' and ');
    throw new UsageError(`${root} has more than one config: ${names}.`, { hint: 'Remove one, or choose with -c.' });
  }
  const [configFile] = configs;
  const [phpunitFile] = present(root, PHPUNIT_NAMES);
  const hasScript = isRecord(manifest?.scripts) && manifest.scripts.test !== undefined;
  // A package.json that holds only "type" marks a folder of modules, not a project.
  const isMarker = manifest !== undefined && Object.keys(manifest).join() === 'type' && insidePackage(root);
  return {
    root,
    configFile,
    phpunitFile,
    hasTests: Boolean(configFile ?? phpunitFile) || hasScript,
    isPackage: (manifest !== undefined && !isMarker) || fs.existsSync(path.join(root, 'composer.json')),
  };
}

function insidePackage(folder: string): boolean {
  return [...upward(folder)].slice(1).some((above) => fs.existsSync(path.join(above, 'package.json')));
}

/** A config further up reaches into a package only while that has no `test` script of its own. */
function search(cwd: string): Project {
  let nearest: Project | undefined;
  for (const folder of upward(cwd)) {
    const found = inspect(folder);
    if (found.configFile ?? found.phpunitFile) return found;
    if (found.hasTests) return nearest ?? found;
    if (found.isPackage) nearest ??= found;
  }
  return nearest ?? { root: cwd };
}

function named(target: string): Project {
  if (!fs.existsSync(target)) {
    throw new UsageError(`The configuration ${target} does not exist.`, {
      hint: 'Give -c a config file, or the folder that holds one.',
    });
  }
  if (fs.statSync(target).isDirectory()) {
    const found = inspect(fs.realpathSync(target));
    if (found.hasTests || present(target, ['package.json', 'composer.json']).length > 0) return found;
    throw new UsageError(`The folder ${target} holds no configuration.`, {
      hint: 'Give -c a folder with a paralane.config.json, package.json or phpunit.xml.',
    });
  }
  const folder = fs.realpathSync(path.dirname(target));
  const file = path.join(folder, path.basename(target));
  if (!/\.xml(\.\w+)?$/i.test(file)) {
    return { root: folder, configFile: file, phpunitFile: present(folder, PHPUNIT_NAMES)[0] };
  }
  // A phpunit.xml may lie in a subfolder, while vendor/ and the sources lie beside composer.json.
  const root = [...upward(folder)].find((above) => fs.existsSync(path.join(above, 'composer.json'))) ?? folder;
  return { root, configFile: inspect(root).configFile, phpunitFile: file, phpunitNamed: true };
}

export function locateProject(cwd: string, configuration?: string): Project {
  return configuration === undefined ? search(cwd) : named(configuration);
}
