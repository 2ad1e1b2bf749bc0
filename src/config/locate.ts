// Finds the project's root and its config.
import fs from 'node:fs';
import path from 'node:path';
import { foldersUpFrom } from '../core/paths.js';
import { UsageError } from '../core/usage-error.js';
import { isRecord } from '../storage/shape.js';
import { readManifest } from './json-file.js';
import type { Project, ProjectFile } from './option.js';

const CONFIG_NAMES = ['json', 'js', 'mjs', 'cjs', 'ts', 'mts'].map((extension) => `paralane.config.${extension}`);

interface Folder extends Project {
  readonly hasTests: boolean;
  readonly isPackage: boolean;
}

const present = (folder: string, names: readonly string[]): string[] =>
  names.map((name) => path.join(folder, name)).filter((file) => fs.existsSync(file));

const runnerFileIn = (folder: string, kinds: readonly ProjectFile[]): string | undefined =>
  kinds.flatMap(({ names }) => present(folder, names))[0];

/** The folders from `start` up to the top of its git checkout. */
function* upward(start: string): Generator<string> {
  for (const folder of foldersUpFrom(start)) {
    yield folder;
    if (fs.existsSync(path.join(folder, '.git'))) return;
  }
}

function inspect(root: string, kinds: readonly ProjectFile[]): Folder {
  const manifestFile = path.join(root, 'package.json');
  const manifest = readManifest(manifestFile);
  const configs = [...present(root, CONFIG_NAMES), ...(manifest?.paralane === undefined ? [] : [manifestFile])];
  if (configs.length > 1) {
    const names = configs.map((file) => path.basename(file)).join(' and ');
    throw new UsageError(`${root} has more than one config: ${names}.`, { hint: 'Remove one, or choose with -c.' });
  }
  const [configFile] = configs;
  const runnerFile = runnerFileIn(root, kinds);
  const hasScript = isRecord(manifest?.scripts) && manifest.scripts.test !== undefined;
  // A package.json that holds only "type" marks a folder of modules, not a project.
  const isMarker =
    Object.keys(manifest ?? {}).join() === 'type' &&
    [...upward(root)].slice(1).some((above) => fs.existsSync(path.join(above, 'package.json')));
  const hasOtherManifest = kinds.some((kind) => fs.existsSync(path.join(root, kind.manifest)));
  const isPackage = (manifest !== undefined && !isMarker) || hasOtherManifest;
  return { root, configFile, runnerFile, isPackage, hasTests: Boolean(configFile ?? runnerFile) || hasScript };
}

/** A config further up reaches into a package only while that has no `test` script of its own. */
function search(cwd: string, kinds: readonly ProjectFile[]): Project {
  let nearest: Project | undefined;
  for (const folder of upward(cwd)) {
    const found = inspect(folder, kinds);
    if (found.configFile ?? found.runnerFile) return found;
    if (found.hasTests) return nearest ?? found;
    if (found.isPackage) nearest ??= found;
  }
  return nearest ?? { root: cwd };
}

/** `target` is the value of `-c`. */
export function locateProject(cwd: string, target: string | undefined, kinds: readonly ProjectFile[]): Project {
  if (target === undefined) return search(cwd, kinds);
  if (!fs.existsSync(target)) {
    throw new UsageError(`The configuration ${target} does not exist.`, {
      hint: 'Give -c a config file, or the folder that holds one.',
    });
  }
  if (fs.statSync(target).isDirectory()) {
    const found = inspect(fs.realpathSync.native(target), kinds);
    if (found.hasTests || found.isPackage || fs.existsSync(path.join(target, 'package.json'))) return found;
    const names = ['package.json', ...kinds.map(({ names }) => names[0])].join(' or ');
    throw new UsageError(`The folder ${target} holds no configuration.`, {
      hint: `Give -c a folder with a paralane.config.json, ${names}.`,
    });
  }
  const folder = fs.realpathSync.native(path.dirname(target));
  const file = path.join(folder, path.basename(target));
  const kind = kinds.find(({ pattern }) => pattern.test(file));
  if (!kind) return { root: folder, configFile: file, runnerFile: runnerFileIn(folder, kinds) };
  const root = [...upward(folder)].find((above) => fs.existsSync(path.join(above, kind.manifest))) ?? folder;
  return { root, configFile: inspect(root, kinds).configFile, runnerFile: file, namedRunner: kind.runner };
}
