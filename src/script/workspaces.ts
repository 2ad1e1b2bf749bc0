// The packages of a monorepo, and which of them depend on which.
import fs from 'node:fs';
import path from 'node:path';
import { searchGlobs } from '../config/globs.js';
import { readManifest, readText } from '../config/json-file.js';
import { foldersUpFrom } from '../core/paths.js';
import { isRecord } from '../storage/shape.js';

export interface Package {
  readonly folder: string;
  /** The name in package.json, or else that of the folder. */
  readonly name: string;
  readonly manifest: Readonly<Record<string, unknown>>;
  readonly scripts: Readonly<Record<string, string>>;
}

export interface Monorepo {
  readonly root: Package;
  /** Without the root, in the order of the globs that name them. */
  readonly members: readonly Package[];
  /** To Yarn and Turborepo, a peer dependency is no link between two packages. */
  readonly ignoresPeers?: boolean;
  /** pnpm takes a name without its scope, where that leaves no doubt. */
  readonly hasOptionalScopes?: boolean;
}

export function readPackage(folder: string): Package {
  const manifest = readManifest(path.join(folder, 'package.json')) ?? {};
  const scripts = Object.entries(isRecord(manifest.scripts) ? manifest.scripts : {});
  return {
    folder,
    name: typeof manifest.name === 'string' ? manifest.name : path.basename(folder),
    manifest,
    scripts: Object.setPrototypeOf(Object.fromEntries(scripts.filter(([, line]) => typeof line === 'string')), null),
  };
}

/** The package whose scripts a package manager runs when it is started in `folder`. */
export function packageAround(folder: string): Package {
  const nearest = [...foldersUpFrom(folder)].find((above) => fs.existsSync(path.join(above, 'package.json')));
  return readPackage(nearest ?? folder);
}

/** The list under `packages` in pnpm-workspace.yaml, written as a block or in brackets. */
function pnpmGlobs(folder: string): string[] | undefined {
  const file = path.join(folder, 'pnpm-workspace.yaml');
  if (!fs.existsSync(file)) return undefined;
  const yaml = readText(file).replace(/\r|(?<=^|\s)#.*/gm, '');
  const [, flow, block = ''] = /^["']?packages["']?:(?:\s*\[([\s\S]*?)\]\s*$|((?:\s*- .*)*))/m.exec(yaml) ?? [];
  const items = flow?.match(/'[^']*'|"[^"]*"|[^\s,]+/g) ?? block.split(/^\s*- /m);
  return items.map((item) => item.trim().replace(/^(["'])(.*)\1$/, '$2')).filter(Boolean);
}

/** Where a tool takes its list of packages from. A tool that wraps a package manager takes that one's. */
export type Layout = 'manifest' | 'pnpm' | 'lerna' | 'any';

function globsOf({ folder, manifest: { workspaces } }: Package, layout: Layout): unknown {
  const declared = isRecord(workspaces) ? workspaces.packages : workspaces;
  if (layout === 'manifest') return declared;
  if (layout === 'pnpm') return pnpmGlobs(folder);
  const lerna = layout === 'lerna' ? readManifest(path.join(folder, 'lerna.json')) : undefined;
  const managed = pnpmGlobs(folder) ?? declared;
  return (lerna?.useWorkspaces ? undefined : lerna?.packages) ?? managed ?? (lerna && ['packages/*']);
}

/** Undefined where `root` declares no workspaces. */
export function readMonorepo(root: Package, layout: Layout): Monorepo | undefined {
  const globs = globsOf(root, layout);
  if (!Array.isArray(globs)) return undefined;
  const folders = new Set<string>();
  const manifests = (glob: string): string => path.posix.join(glob.replaceAll('\\', '/'), 'package.json');
  const ignore = ['**/node_modules/**', '**/bower_components/**'];
  const listed = globs.map(String);
  ignore.push(...listed.filter((glob) => glob.startsWith('!')).map((glob) => manifests(glob.slice(1))));
  for (const glob of listed.filter((each) => !each.startsWith('!'))) {
    for (const file of searchGlobs([manifests(glob)], root.folder, { ignore }).sort()) folders.add(path.dirname(file));
  }
  folders.delete(root.folder);
  return { root, members: [...folders].map(readPackage), hasOptionalScopes: layout === 'pnpm' };
}

/** A range such as ^1.2.0 that rules out this version names a published release, and not the workspace. */
function rulesOut(range: unknown, version: unknown): boolean {
  const seriesOf = (text: unknown): string | undefined => /^[\^~]?(0\.\d+|\d+)\.[\w.+-]*$/.exec(String(text))?.[1];
  const [wanted, actual] = [seriesOf(range), seriesOf(version)];
  return wanted !== undefined && actual !== undefined && wanted !== '0' && wanted !== actual;
}

/** The members that a package depends on. */
export function dependenciesOf({ manifest }: Package, { members, ignoresPeers }: Monorepo): Package[] {
  const keys = [
    'dependencies',
    'devDependencies',
    'optionalDependencies',
    ...(ignoresPeers ? [] : ['peerDependencies']),
  ];
  const lists = keys.map((key) => manifest[key]).filter(isRecord);
  return members.filter(({ name, manifest: { version } }) =>
    lists.some((list) => Object.hasOwn(list, name) && !rulesOut(list[name], version)),
  );
}

/** `start`, and all that `next` leads to from there. Each comes after those that it leads to, a cycle aside. */
export function closure<Item>(start: readonly Item[], next: (item: Item) => readonly Item[]): Item[] {
  const seen = new Set<Item>();
  const visit = (item: Item): Item[] => (seen.has(item) ? [] : seen.add(item) && [...next(item).flatMap(visit), item]);
  return start.flatMap(visit);
}

/** Each package after those that it depends on. */
export function inDependencyOrder(packages: readonly Package[], repo: Monorepo): Package[] {
  return closure(packages, (each) => dependenciesOf(each, repo)).filter((each) => packages.includes(each));
}
