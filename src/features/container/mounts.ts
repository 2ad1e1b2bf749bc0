import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { distPath } from '../../core/dist-path.js';
import { foldersUpFrom, isInside } from '../../core/paths.js';
import { UsageError } from '../../core/usage-error.js';

/** Where the host's Node is mounted, for an image that has none. */
export const FALLBACK_NODE = '/paralane/node';

export interface Mount {
  readonly source: string;
  readonly target: string;
  readonly isReadOnly: boolean;
}

/** A folder and those above it, without the root of the file system, since the image has its own. */
const mountableFrom = (folder: string): string[] => [...foldersUpFrom(folder)].slice(0, -1);

/** The git checkout that holds the project, with its other workspaces. A home folder is never mounted whole. */
export function projectFolder(root: string): string {
  const candidates = mountableFrom(root).filter((folder) => !isInside(folder, os.homedir()));
  return candidates.find((folder) => fs.existsSync(path.join(folder, '.git'))) ?? root;
}

/** In a linked worktree or a submodule, `.git` is a file that names a folder elsewhere, inside the repository's own. */
function gitFolders(project: string): string[] {
  const follow = (file: string): string[] => {
    if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
    const named = fs
      .readFileSync(file, 'utf8')
      .replace(/^gitdir: /, '')
      .trim();
    return [path.resolve(path.dirname(file), named)].filter((folder) => fs.existsSync(path.join(folder, 'HEAD')));
  };
  return follow(path.join(project, '.git')).flatMap((folder) => [folder, ...follow(path.join(folder, 'commondir'))]);
}

/** Where Node looks for the packages of code in `folder`, both as it finds them and with links resolved. */
function packageFolders(folder: string): string[] {
  const found = mountableFrom(folder).map((parent) => path.join(parent, 'node_modules'));
  return found.filter((place) => fs.existsSync(place)).map((place) => fs.realpathSync(place));
}

function fromConfig(root: string, text: string): Mount {
  const [, host, target, mode] = /^([^:]+):(\/[^:]*)(?::(ro|rw))?$/.exec(text) ?? [];
  if (!host || !target) {
    throw new UsageError(`"${text}" in "container.mounts" is no mount.`, {
      hint: 'Write host:container or host:container:ro, with an absolute path in the container.',
    });
  }
  const source = path.resolve(root, host.replace(/^~(?=\/|$)/, os.homedir()));
  if (!fs.existsSync(source)) {
    throw new UsageError(`${source}, which "container.mounts" names, does not exist.`, {
      hint: "Create it. The host's side of a mount starts from the project root.",
    });
  }
  return { source, target, isReadOnly: mode === 'ro' };
}

/** The project and paralane itself keep their paths, so that every path in a result is the host's. */
export function mountsOf(root: string, configured: readonly string[]): Mount[] {
  const project = projectFolder(root);
  const own = fs.realpathSync(distPath('..'));
  const writable = [project, ...gitFolders(project)];
  const folders = [...new Set([...writable, own, ...packageFolders(own), ...packageFolders(root)])];
  const isCovered = (folder: string): boolean =>
    folder !== project &&
    (writable.includes(folder) ? writable : folders).some((other) => other !== folder && isInside(other, folder));
  return [
    ...folders
      .filter((folder) => !isCovered(folder))
      .map((folder) => ({ source: folder, target: folder, isReadOnly: !writable.includes(folder) })),
    ...(process.platform === 'linux' ? [{ source: process.execPath, target: FALLBACK_NODE, isReadOnly: true }] : []),
    ...configured.map((text) => fromConfig(root, text)),
  ];
}

/** Both engines split the value of `--volume` at colons, and have no way to escape one. */
export function volumeOption({ source, target, isReadOnly }: Mount): string {
  if (source.includes(':')) {
    throw new UsageError(`${source} can't be mounted, since it has a colon in its path.`, {
      hint: 'Move it, or pass --container=false.',
    });
  }
  return `--volume=${source}:${target}${isReadOnly ? ':ro' : ''}`;
}
