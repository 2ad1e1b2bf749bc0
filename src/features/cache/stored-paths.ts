// Paths are stored so that they mean the same in a checkout at another path, as in CI.
import fs from 'node:fs';
import path from 'node:path';
import { foldersUpFrom, isInside, projectPath } from '../../core/paths.js';

/** What tools look for in each folder above a project, as a path from the root. */
const LOOKUP_ABOVE =
  /^(\.\.\/)+(node_modules(\/|$)|(package\.json|tsconfig\.json|\.?browserslist(rc)?|\.\w+rc[\w.]*)$)/;

const workspaces = new Map<string, string>();

/** The folder that moves with the project: its repository, or else the topmost package above it. */
function workspaceOf(root: string): string {
  const known = workspaces.get(root);
  if (known) return known;
  const above = [...foldersUpFrom(root)].slice(0, -1);
  const has = (name: string) => (folder: string) => fs.existsSync(path.join(folder, name));
  const workspace = above.find(has('.git')) ?? above.findLast(has('package.json')) ?? root;
  workspaces.set(root, workspace);
  return workspace;
}

/** A path from the root with forward slashes, or the absolute path of what does not move with the project. */
export function nameOf(root: string, absolutePath: string): string {
  if (absolutePath === root) return '.';
  if (absolutePath.startsWith(root + path.sep)) return absolutePath.slice(root.length + 1).replaceAll(path.sep, '/');
  const relative = projectPath(root, absolutePath);
  const moves = LOOKUP_ABOVE.test(relative) || isInside(workspaceOf(root), absolutePath);
  return moves ? relative : absolutePath.replaceAll(path.sep, '/');
}

const ROOT = '<root>';
const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);

/** The JSON of a value, with a placeholder for the root wherever a path starts with that. */
export function portableJson(root: string, value: unknown): string {
  const escaped = inJson(root).replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  return JSON.stringify(value).replace(new RegExp(`(?<![\\w.-])${escaped}(?![\\w.-])`, 'g'), ROOT);
}

export function fromPortableJson(root: string, json: string): unknown {
  return JSON.parse(json.replaceAll(ROOT, () => inJson(root)));
}
