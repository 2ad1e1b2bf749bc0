import fs from 'node:fs';
import path from 'node:path';
import { projectPath } from '../../core/paths.js';
import { STATE_FOLDER } from '../../storage/state-folder.js';

/** Folders that hold no source of the project, and may be large. */
const SKIPPED_FOLDERS = new Set(['node_modules', '.git', '.hg', '.yarn', '.cache', '.next', '.turbo', STATE_FOLDER]);
/** A folder with one of these holds a tool's cache, a Python environment or a coverage report. */
const GENERATED_MARKERS = new Set(['CACHEDIR.TAG', 'pyvenv.cfg', 'block-navigation.js']);

/** What lies below a folder, as paths from it with forward slashes. */
export interface FileTree {
  /** Sorted. A symbolic link counts as a file. */
  readonly files: readonly string[];
  /** By symbolic link: the path that it leads to in the end. Broken links are left out. */
  readonly links: ReadonlyMap<string, string>;
}

function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    // A runner finds nothing in a folder that is missing or can't be read either.
    return [];
  }
}

function holdsNoSources(folder: string, entries: readonly fs.Dirent[]): boolean {
  const isComposers = (name: string): boolean =>
    name === 'autoload.php' && fs.existsSync(path.join(folder, 'composer'));
  return entries.some(({ name }) => GENERATED_MARKERS.has(name) || isComposers(name));
}

export function readTree(top: string): FileTree {
  const [files, links] = [[] as string[], new Map<string, string>()];
  const visit = (prefix: string): void => {
    const folder = path.join(top, prefix);
    const entries = entriesOf(folder);
    if (prefix !== '' && holdsNoSources(folder, entries)) return;
    for (const entry of entries.filter(({ name }) => !SKIPPED_FOLDERS.has(name))) {
      if (entry.isDirectory()) visit(`${prefix}${entry.name}/`);
      else files.push(prefix + entry.name);
      const link = entry.isSymbolicLink() && path.join(folder, entry.name);
      if (link && fs.existsSync(link)) links.set(prefix + entry.name, projectPath(top, fs.realpathSync(link)));
    }
  };
  visit('');
  return { files: files.sort(), links };
}

/** Whether a path from a folder, with forward slashes, lies outside that folder. */
export const leadsOutside = (name: string): boolean => /^\.\.(\/|$)/.test(name) || path.isAbsolute(name);

/** Reports and logs, which runs write, and which are neither test files nor covered sources. */
export const isOutputFile = (file: string): boolean => /\.(json|info|lcov|xml|html|log|txt|blob)$/.test(file);
