import Module from 'node:module';
import path from 'node:path';
import type { InputAccess } from './access.js';
import { unrecorded } from './intercept.js';
import type { PathTracker } from './path-tracker.js';

export type OnResolved = (module: string, lookups: readonly InputAccess[]) => void;
type FindPath = (request: string, folders: string[] | null, ...rest: unknown[]) => string | false;

const { apply } = Reflect;
const { resolve, dirname, isAbsolute, sep } = path;
const loader = Module as unknown as { _findPath: FindPath; _extensions: object };

const MANIFEST = `${sep}package.json`;
const RELATIVE = /^\.\.?([\\/]|$)/;
const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/;

/** The suffixes that `require` tries on a path, in its order. */
function suffixes(): string[] {
  const extensions = Object.keys(loader._extensions);
  return ['', ...extensions, MANIFEST, ...extensions.map((extension) => `${sep}index${extension}`)];
}

/** Notes each path that Node tried before `found`: a file that appears there would be loaded instead. */
function noteCandidates(paths: PathTracker, request: string, folders: readonly string[], found: string | false): void {
  const isPath = isAbsolute(request) || RELATIVE.test(request);
  for (const folder of isAbsolute(request) ? [request] : folders) {
    if (!isPath && paths.isDependency(folder)) {
      if (!paths.followsDependencies) continue;
      const installed = `${folder}${sep}${PACKAGE_NAME.exec(request)?.[0].replace('/', sep)}`;
      paths.note('p', installed);
      if (String(found).startsWith(installed)) return;
      continue;
    }
    const base = resolve(folder, request);
    for (const suffix of suffixes()) {
      if (base + suffix === found) return;
      paths.note(suffix === MANIFEST ? 'r' : 'p', base + suffix);
    }
  }
}

/**
 * Node caches each resolution, so `onResolved` gets the paths that were tried, for the later files of the process. The
 * lookups of a request that failed go straight to the sink.
 */
export function watchResolution(paths: PathTracker, onResolved: OnResolved): void {
  const known = new Map<string, InputAccess[]>();

  function noteLookups(request: string, folders: readonly string[], found: string | false): void {
    const { sink } = paths;
    const from = folders[0] ?? '';
    if (!found) {
      noteCandidates(paths, request, folders, found);
      return;
    }
    // How a package resolves its own dependencies depends only on the installation.
    if (paths.isDependency(found) && (!paths.followsDependencies || paths.isDependency(dirname(from)))) return;
    const key = `${request}\0${from}\0${found}`;
    const lookups = known.get(key) ?? [];
    if (!known.has(key)) {
      known.set(key, lookups);
      paths.sink = (access) => lookups.push(access);
      try {
        noteCandidates(paths, request, folders, found);
        // The module may be resolved and never loaded.
        paths.note('p', found);
      } finally {
        paths.sink = sink;
      }
    }
    onResolved(found, lookups);
  }

  loader._findPath = new Proxy(loader._findPath, {
    apply(findPath, self, args: Parameters<FindPath>) {
      let found: string | false = false;
      paths.isResolving = true;
      try {
        found = apply(findPath, self, args);
        return found;
      } finally {
        paths.isResolving = false;
        unrecorded(() => noteLookups(args[0], args[1] ?? [], found));
      }
    },
  });
}
