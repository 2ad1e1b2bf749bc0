import fs from 'node:fs';
import { load, parse } from '../natives.js';
import { fileOf } from './internals.js';
import { esModuleCache, isKept, packageFolderOf } from './module-cache.js';

const { readFileSync } = fs;

interface Manifest {
  readonly dependencies?: object;
  readonly optionalDependencies?: object;
  readonly peerDependencies?: object;
}

/** The folders of the packages that have loaded. */
function loadedPackages(): Set<string> {
  const urls = [...(esModuleCache()?.keys() ?? [])];
  const files = [...Object.keys(load.cache), ...urls.flatMap((url) => fileOf(url) ?? [])];
  return new Set(files.filter(isKept).flatMap((file) => packageFolderOf(file) ?? []));
}

const nameOf = (folder: string): string => folder.replaceAll('\\', '/').replace(/^.*\/node_modules\/|\/$/g, '');

/** Finds the packages that must load anew with a given one, since they hold on to it. Construct it after the preloads. */
export class Dependents {
  readonly #preloaded = loadedPackages();
  readonly #needs = new Map<string, readonly string[]>();

  /** The folders of these files' packages and of all that depend on those, or `undefined` if one can't load again. */
  of(files: readonly string[]): string[] | undefined {
    const found = new Set(files.map(packageFolderOf));
    const loaded = found.size > 0 ? loadedPackages() : [];
    for (const folder of found) {
      if (!folder || this.#preloaded.has(folder)) return undefined;
      const name = nameOf(folder);
      for (const other of loaded) if (this.#needsOf(other).includes(name)) found.add(other);
    }
    return [...found] as string[];
  }

  #needsOf(folder: string): readonly string[] {
    if (!this.#needs.has(folder)) {
      let manifest: Manifest = {};
      try {
        manifest = parse(readFileSync(`${folder}package.json`, 'utf8')) ?? {};
      } catch {
        // A package with no manifest names no dependency.
      }
      const { dependencies, optionalDependencies, peerDependencies } = manifest;
      this.#needs.set(folder, Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }));
    }
    return this.#needs.get(folder) ?? [];
  }
}
