import fs from 'node:fs';
import path from 'node:path';
import { STATE_FOLDER } from '../../storage/state-folder.js';
import { isModuleFile, MOCKS_NAME, moduleNameOf } from './protocol.js';

/** Folders that hold no source of the project, and may be large. */
const SKIPPED_FOLDERS = new Set(['node_modules', '.git', '.hg', '.yarn', '.cache', '.next', '.turbo', STATE_FOLDER]);
/** A folder with one of these holds a tool's cache, a Python environment or a coverage report. */
const GENERATED_MARKERS = new Set(['CACHEDIR.TAG', 'pyvenv.cfg', 'block-navigation.js']);

/** The files below a folder, as paths from it with forward slashes. A symlink counts as a file. */
export function filesBelow(folder: string): string[] {
  const files: string[] = [];
  const visit = (prefix: string): void => {
    let entries: fs.Dirent[] = [];
    try {
      entries = fs.readdirSync(path.join(folder, prefix), { withFileTypes: true });
    } catch {
      // A runner finds nothing in a folder that is missing or can't be read either.
    }
    if (prefix !== '' && entries.some(({ name }) => GENERATED_MARKERS.has(name))) return;
    for (const entry of entries.filter(({ name }) => !SKIPPED_FOLDERS.has(name))) {
      if (entry.isDirectory()) visit(`${prefix}${entry.name}/`);
      else files.push(prefix + entry.name);
    }
  };
  visit('');
  return files.sort();
}

/** The names under which a request could resolve to this file, given by its path from the root. */
export function moduleNamesOf(file: string): string[] {
  if (!isModuleFile(file)) return [];
  // The root's own name differs between checkouts, and `moduleNameOf` gives '' for the root's index.
  return [moduleNameOf(file), ...(file.split('/').includes(MOCKS_NAME) ? [MOCKS_NAME] : [])];
}

/** Reports, logs and snapshots, which runs write, and which are neither test files nor covered sources. */
export const isOutputFile = (file: string): boolean => /\.(json|info|lcov|xml|html|log|txt|snap|blob)$/.test(file);
