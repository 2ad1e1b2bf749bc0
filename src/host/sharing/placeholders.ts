// Before an ES module imports a CommonJS module, Node puts empty placeholders in `require.cache` for it and for what it
// re-exports. If one of these was evicted earlier, `require` finds the placeholder through its own cache of paths, takes
// it for a circular import, and returns its empty exports. On its slower path, `require` knows a placeholder.
import Module, { createRequire } from 'node:module';
import { wrapMethod } from '../wrap-method.js';

const { cache } = createRequire(import.meta.url);

/** Makes `require` load evicted CommonJS modules properly, by hiding placeholders until it has taken its slower path. */
export function guardAgainstPlaceholders(): void {
  const started = new WeakSet<object>();
  const loadedFiles = new Set<string>();
  let placeholders: NodeJS.Module[] = [];
  let hidden: NodeJS.Module[] = [];
  let depth = 0;
  const reveal = (): void => {
    for (const module of hidden.splice(0)) cache[module.id] = module;
  };
  wrapMethod<[string]>(Module.prototype, 'load', (proceed, [file], module) => {
    started.add(module as object);
    loadedFiles.add(file);
    return proceed();
  });
  wrapMethod(Module, '_resolveFilename', (proceed) => {
    reveal();
    return proceed();
  });
  wrapMethod<[string, NodeJS.Module?]>(Module, '_load', (proceed, [, parent]) => {
    // Only the loader of ES modules, which passes no parent, has made placeholders just before.
    if (depth === 0)
      placeholders = parent?.filename
        ? []
        : Object.keys(cache).flatMap((file) => (loadedFiles.has(file) && cache[file]) || []);
    placeholders = placeholders.filter((module) => module.loaded === false && !started.has(module));
    hidden = [...placeholders];
    for (const module of hidden) delete cache[module.id];
    depth++;
    try {
      return proceed();
    } finally {
      depth--;
      reveal();
    }
  });
}
