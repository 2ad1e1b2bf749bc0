import Module from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { distPath } from '../../core/dist-path.js';
import { load } from '../natives.js';
import { esLoader, fileOf } from './internals.js';
import { guardAgainstPlaceholders } from './placeholders.js';
import { watchPreloaded } from './preloaded.js';

const { cache } = load;
const OWN_CODE = distPath('');
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/;

/** The project's folder, which may itself lie below a `node_modules`. */
const ROOT = `${process.cwd()}${path.sep}`;

/** Whether a module stays loaded between files: dependencies, paralane, and native addons, which can't load twice. */
export function isKept(file: string): boolean {
  const from = file.startsWith(ROOT) ? ROOT.length - 1 : 0;
  return (
    file.includes(`${path.sep}node_modules${path.sep}`, from) || file.startsWith(OWN_CODE) || file.endsWith('.node')
  );
}

/** The folder of the package that holds a file, with a final separator. */
export const packageFolderOf = (file: string): string | undefined => PACKAGE_FOLDER.exec(file)?.[0];

/** Node's cache of ES modules, by URL. */
export const esModuleCache = (): Map<string, unknown> | undefined => esLoader()?.loadCache;

/** Between two files, makes Node forget the project's own modules, and keeps those of its dependencies. */
export class ModuleCache {
  /** The project's modules that a preload has loaded. They can't load again, since the preload won't run again. */
  readonly #preloaded = new Set<string>();
  #usedPreloaded: string | undefined;
  /** What each kept CommonJS module exported when it was first seen. */
  readonly #exported = new WeakMap<object, unknown>();
  readonly #keptUrls = new Set<string>();

  constructor() {
    guardAgainstPlaceholders();
    const urls = esModuleCache();
    const loaded = [...Object.keys(cache), ...[...(urls?.keys() ?? [])].flatMap((url) => fileOf(url) ?? [])];
    for (const file of loaded) if (!isKept(file)) this.#preloaded.add(file);
    if (this.#preloaded.size > 0) watchPreloaded(this.#preloaded, (file) => (this.#usedPreloaded ??= file));
  }

  /** Whether the code at this path or URL loads anew for the next file. */
  isEvicted(place: string): boolean {
    const file = fileOf(place) ?? place;
    return path.isAbsolute(file) && !isKept(file) && !this.#preloaded.has(file);
  }

  /** Evicts the project's modules and the packages that hold `alsoEvict`. Returns why no file may follow, if so. */
  evict(alsoEvict: readonly string[]): string | undefined {
    const packages = alsoEvict.flatMap((file) => packageFolderOf(file) ?? []).filter((p) => !OWN_CODE.startsWith(p));
    const folders = new Set(packages);
    const mustEvict = (file: string): boolean =>
      (!isKept(file) || (folders.size > 0 && folders.has(packageFolderOf(file) ?? '') && !file.endsWith('.node'))) &&
      !this.#preloaded.has(file);
    let replaced: string | undefined;
    for (const file in cache) {
      if (path.isAbsolute(file) && mustEvict(file)) delete cache[file];
      else if (!this.#isGenuine(file)) replaced = file;
    }
    const urls = esModuleCache();
    if (packages.length > 0) this.#keptUrls.clear();
    for (const url of urls?.keys() ?? []) {
      if (this.#keptUrls.has(url)) continue;
      const file = fileOf(url);
      if (file ? mustEvict(file) : url.startsWith('data:')) Map.prototype.delete.call(urls, url);
      else this.#keptUrls.add(url);
    }
    if (this.#usedPreloaded) return `the file shares ${this.#usedPreloaded} with a preloaded module`;
    return replaced && `the file replaced ${replaced} in require.cache`;
  }

  #isGenuine(file: string): boolean {
    const module = cache[file];
    // For JSON that is imported, Node itself caches a plain object.
    const isImportedJson = (): boolean =>
      file.endsWith('.json') && Map.prototype.has.call(esModuleCache() ?? new Map(), pathToFileURL(file).href);
    if (!module || !((module instanceof Module && module.paths) || isImportedJson())) return false;
    if (!this.#exported.has(module)) {
      // A module may export through a getter, which gives a new value each time.
      if (Object.getOwnPropertyDescriptor(module, 'exports')?.get) return true;
      this.#exported.set(module, module.exports);
    }
    return Object.is(this.#exported.get(module), module.exports);
  }
}
