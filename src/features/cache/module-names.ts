// Jest, Vitest and PHP resolve requests in native code, where no probe sees which paths they try. So a test file depends
// on the name of each module that it uses: on all files of that name, and on all ways to reach one under another name.
import fs from 'node:fs';
import path from 'node:path';
import { type FileTree, leadsOutside } from './file-tree.js';
import { MOCKS_NAME, moduleNameOf, OUTSIDE_NAME } from './protocol.js';

/** The fields of a package.json that make a request for its folder lead to a file. */
const ENTRY_FIELDS = ['main', 'module', 'browser'];

/** Joins a link or a package.json to its target, in a text that no path can equal. */
export const REDIRECTION = '\0';

/** The names under which a request could resolve to this file, given by its path from the root. */
export function moduleNamesOf(file: string): string[] {
  // The root's own name differs between checkouts, and `moduleNameOf` gives '' for the root's index.
  return [moduleNameOf(file), ...(file.split('/').includes(MOCKS_NAME) ? [MOCKS_NAME] : [])];
}

export const isManifest = (file: string): boolean => path.basename(file) === 'package.json';

function entriesOf(root: string, manifest: string): string[] {
  try {
    const fields = JSON.parse(fs.readFileSync(path.join(root, manifest), 'utf8').trim());
    const entries = ENTRY_FIELDS.map((name) => fields[name]).filter((entry) => typeof entry === 'string');
    return entries.map((entry) => path.posix.join(manifest, '..', entry));
  } catch {
    return [];
  }
}

/** The names of the modules that a link or a package.json with this target can lead to. */
function namesAt(target: string, { files }: FileTree): Set<string> {
  if (leadsOutside(target)) return new Set([OUTSIDE_NAME]);
  const prefix = /^(\.\/?)?$/.test(target) ? '' : path.posix.join(target, '/');
  return new Set([target, ...files.filter((file) => file.startsWith(prefix))].map(moduleNameOf));
}

/** By module name: the paths on which it depends, and a text for each redirection. */
export function indexByModuleName(root: string, tree: FileTree): Map<string, string[]> {
  const index = new Map<string, string[]>();
  const add = (name: string, entries: readonly string[]): void => {
    if (!index.get(name)?.push(...entries)) index.set(name, [...entries]);
  };
  for (const file of tree.files) for (const name of moduleNamesOf(file)) add(name, [file]);
  const redirections = tree.files.flatMap((from) => {
    const targets = [tree.links.get(from) ?? [], isManifest(from) ? entriesOf(root, from) : []].flat();
    return targets.map((to) => ({ from, to, namesakes: [...(index.get(moduleNameOf(from)) ?? [])] }));
  });
  for (const { from, to, namesakes } of redirections) {
    for (const name of namesAt(to, tree)) add(name, [from + REDIRECTION + to, ...namesakes]);
  }
  return index;
}
