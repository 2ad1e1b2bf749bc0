import Module from 'node:module';
import path from 'node:path';
import type { Sighting } from './access.js';
import { unseen } from './intercept.js';
import type { Paths } from './path-tracker.js';

type FindPath = (request: string, folders: string[] | null, ...rest: unknown[]) => string | false;

const { apply } = Reflect;
const { resolve, dirname, isAbsolute, sep } = path;
const loader = Module as unknown as { _findPath: FindPath; _extensions: object };

const MANIFEST = `${sep}package.json`;
const RELATIVE = /^\.\.?([\\/]|$)/;
const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/;

/** What `require` tries for a path, in its order. */
function endings(): string[] {
  const extensions = Object.keys(loader._extensions);
  return ['', ...extensions, MANIFEST, ...extensions.map((extension) => `${sep}index${extension}`)];
}

/** A file that appears in a place where Node looked in vain will be loaded in place of the one that it found. */
function notePlaces(paths: Paths, request: string, folders: readonly string[], found: string | false): void {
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
    for (const ending of endings()) {
      if (base + ending === found) return;
      paths.note(ending === MANIFEST ? 'r' : 'p', base + ending);
    }
  }
}

/**
 * Node remembers how it has resolved a request, so `onResolved` gets the way to each module, for the later files of
 * the process. The way to no module goes to the sink.
 */
export function watchResolution(paths: Paths, onResolved: (module: string, way: readonly Sighting[]) => void): void {
  const ways = new Map<string, Sighting[]>();

  function noteWay(request: string, folders: readonly string[], found: string | false): void {
    const { sink } = paths;
    const from = folders[0] ?? '';
    if (!found) {
      notePlaces(paths, request, folders, found);
      return;
    }
    // What a package finds among its own dependencies is settled by the installation.
    if (paths.isDependency(found) && (!paths.followsDependencies || paths.isDependency(dirname(from)))) return;
    const key = `${request}\0${from}\0${found}`;
    const way = ways.get(key) ?? [];
    if (!ways.has(key)) {
      ways.set(key, way);
      paths.sink = (sighting) => way.push(sighting);
      try {
        notePlaces(paths, request, folders, found);
        // It may be resolved and never loaded.
        paths.note('p', found);
      } finally {
        paths.sink = sink;
      }
    }
    onResolved(found, way);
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
        unseen(() => noteWay(args[0], args[1] ?? [], found));
      }
    },
  });
}
