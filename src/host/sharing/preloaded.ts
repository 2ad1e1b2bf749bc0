import { load } from '../natives.js';
import { wrapMethod } from '../wrap-method.js';
import { esLoader, fileOf } from './internals.js';

/** Calls `onUse` whenever one of these modules, which a preload has loaded, is required or imported again. */
export function watchPreloaded(files: ReadonlySet<string>, onUse: (file: string) => void): void {
  for (const file of files) {
    const get = (): boolean => {
      onUse(file);
      return true;
    };
    // Node reads `loaded` whenever it returns a module from its cache.
    if (load.cache[file]) Object.defineProperty(load.cache[file], 'loaded', { get, set() {} });
  }
  const loader = esLoader();
  if (!loader) return;
  // Node repeats each --import for every entry point, with the working folder as its parent. That is no use by a test.
  let preloading = 0;
  wrapMethod<[unknown, string?]>(loader, 'import', (proceed, [, parentUrl]) => {
    if (!parentUrl?.endsWith('/')) return proceed();
    preloading++;
    return (proceed() as Promise<unknown>).finally(() => preloading--);
  });
  wrapMethod<[string]>(loader.loadCache, 'get', (proceed, [url]) => {
    const file = fileOf(url);
    if (file && files.has(file) && preloading === 0) onUse(file);
    return proceed();
  });
}
