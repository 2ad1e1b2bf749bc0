import Module from 'node:module';
import path from 'node:path';
import { unseen } from './hooks.js';
import type { Paths } from './paths.js';
import type { Sighting } from './sighting.js';

type FindPath = (request: string, folders: string[] | null, ...rest: unknown[]) => string | false;

const { apply } = Reflect;
const { resolve, join, isAbsolute } = path;
const loader = Module as unknown as { _findPath: FindPath; _extensions: object };

const RELATIVE = /^\.\.?([\\/]|$)/;
const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/;

/** Where `require` looks for a path, in its order. */
function* placesFor(base: string): Generator<string> {
  const extensions = Object.keys(loader._extensions);
  yield base;
  for (const extension of extensions) yield base + extension;
  yield join(base, 'package.json');
  for (const extension of extensions) yield join(base, `index${extension}`);
}

/** A file that appears in a place where Node looked in vain will be loaded in place of the one that it found. */
function notePlaces(paths: Paths, request: string, folders: readonly string[], found: string | false): void {
  const isPath = isAbsolute(request) || RELATIVE.test(request);
  for (const folder of isAbsolute(request) ? [request] : folders) {
    const base = resolve(folder, request);
    if (!isPath && paths.isDependency(folder)) {
      const installed = join(folder, PACKAGE_NAME.exec(request)?.[0] ?? '');
      paths.note('p', installed);
      if (String(found).startsWith(installed)) return;
    } else if (!found || !paths.isDependency(base)) {
      for (const place of placesFor(base)) {
        if (place === found) return;
        paths.note(place.endsWith('package.json') ? 'r' : 'p', place);
      }
    }
  }
}

/**
 * Node remembers how it has resolved a request, so `onResolved` gets the way to each module, for the later files of
 * the process. The way to no module goes to the sink.
 */
export function watchResolution(paths: Paths, onResolved: (module: string, way: readonly Sighting[]) => void): void {
  loader._findPath = new Proxy(loader._findPath, {
    apply(findPath, self, args: Parameters<FindPath>) {
      const [request, folders] = args;
      const { sink } = paths;
      const way: Sighting[] = [];
      let found: string | false = false;
      paths.sink = (sighting, lasting) => (lasting ? sink(sighting, true) : void way.push(sighting));
      try {
        found = apply(findPath, self, args);
        return found;
      } finally {
        // What a package finds among its own dependencies is settled by the installation.
        const isInstalled = found && folders?.[0] && paths.isDependency(path.dirname(folders[0]));
        if (!isInstalled || isAbsolute(request)) unseen(() => notePlaces(paths, request, folders ?? [], found));
        paths.sink = sink;
        unseen(() => {
          if (found) onResolved(found, way);
          else for (const sighting of way) sink(sighting);
        });
      }
    },
  });
}
