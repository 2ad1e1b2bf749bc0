import { createRequire } from 'node:module';
import { type EsLoader, esLoader, fileOf } from './internals.js';

const { cache } = createRequire(import.meta.url);

/** Tells whether the loader is at work on an import whose parent is the working folder, as those of --import are. */
function preloadMarker(loader: EsLoader): () => boolean {
  const original = loader.import;
  let atWork = 0;
  loader.import = function (this: EsLoader, specifier, parentUrl, ...rest) {
    if (!parentUrl?.endsWith('/')) return original.call(this, specifier, parentUrl, ...rest);
    atWork++;
    return original.call(this, specifier, parentUrl, ...rest).finally(() => atWork--);
  };
  return () => atWork > 0;
}

/** Calls `onUse` whenever one of these modules, which a preload has loaded, is required or imported again. */
export function watchPinned(pinned: ReadonlySet<string>, onUse: (file: string) => void): void {
  for (const file of pinned) {
    const module = cache[file];
    if (!module) continue;
    // Node looks at this field whenever it hands out a module from its cache.
    Object.defineProperty(module, 'loaded', {
      get() {
        onUse(file);
        return true;
      },
      set() {},
    });
  }
  const loader = esLoader();
  if (!loader) return;
  // Node imports the preloads again for every entry point, and that is no use of them.
  const isPreloading = preloadMarker(loader);
  const { get } = loader.loadCache;
  loader.loadCache.get = function (this: unknown, ...args: [string]): unknown {
    const file = fileOf(args[0]);
    if (file && pinned.has(file) && !isPreloading()) onUse(file);
    return get.apply(this, args);
  };
}
