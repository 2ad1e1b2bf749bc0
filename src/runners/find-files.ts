import fs from 'node:fs';
import path from 'node:path';
import { compileGlobs, existingPath, isGlob, normalizeGlob, searchGlobs, splitExceptions } from '../config/globs.js';
import type { FoundFile } from '../core/discovery.js';
import { projectPath } from '../core/paths.js';

function kindOf(file: string): 'file' | 'folder' | undefined {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}

/** The entries that are neither a glob nor an existing path. */
export function missingAmong(root: string, entries: readonly string[]): string[] {
  return entries.filter((entry) => !isGlob(entry) && !existingPath(entry, root));
}

/** Every file below a folder, leaving out node_modules and hidden names. A link to a folder is followed once. */
export function filesBelow(folder: string, entered = new Set<string>(), found: string[] = []): string[] {
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    if (entry.name === 'node_modules' || entry.name.startsWith('.')) continue;
    const file = `${folder}${folder.endsWith(path.sep) ? '' : path.sep}${entry.name}`;
    if (entry.isFile()) found.push(file);
    else if (entry.isDirectory()) filesBelow(file, entered, found);
    else if (kindOf(file) === 'file') found.push(file);
    else if (kindOf(file) === 'folder') {
      const target = fs.realpathSync(file);
      const leadsBack = `${fs.realpathSync(folder)}${path.sep}`.startsWith(`${target}${path.sep}`);
      if (!leadsBack && !entered.has(target)) filesBelow(file, entered.add(target), found);
    }
  }
  return found;
}

export interface FindOptions {
  /** The files that an entry stands for when it names a folder. By default, all below it. */
  inFolder?(folder: string): readonly string[];
  /** Gets each entry that is no pattern and names nothing. */
  onMissing?(entry: string): void;
}

/**
 * The files that paths and globs stand for, sorted, each once. An entry that names a file is that file even if it
 * looks like a pattern, as `[id].test.js` does, and an entry that begins with `!` leaves files out.
 */
export async function findFiles(
  root: string,
  entries: readonly string[],
  options: FindOptions = {},
): Promise<FoundFile[]> {
  const found: string[][] = [];
  const patterns: string[] = [];
  for (const entry of entries) {
    const existing = existingPath(entry, root);
    if (existing)
      found.push(kindOf(existing) === 'file' ? [existing] : [...(options.inFolder ?? filesBelow)(existing)]);
    else if (isGlob(entry)) patterns.push(normalizeGlob(entry, root));
    else options.onMissing?.(entry);
  }
  const { plain, exceptions } = splitExceptions(patterns);
  const ignore = plain.some((pattern) => pattern.includes('node_modules')) ? [] : ['**/node_modules/**'];
  if (plain.length > 0) found.push(searchGlobs(plain, root, { ignore }));
  const isException = compileGlobs(exceptions);
  const files = found.flat().filter((file) => exceptions.length === 0 || !isException(projectPath(root, file)));
  return [...new Set(files)].sort().map((absolutePath) => ({ absolutePath }));
}

/** The files that a runner has found itself, unless the suite has an `include` that takes their place. */
export async function includedOr(
  found: readonly string[],
  include: readonly string[],
  root: string,
  accepts: (file: string) => boolean,
): Promise<FoundFile[]> {
  if (include.length === 0) return found.map((absolutePath) => ({ absolutePath }));
  return (await findFiles(root, include)).filter(({ absolutePath }) => accepts(absolutePath));
}
