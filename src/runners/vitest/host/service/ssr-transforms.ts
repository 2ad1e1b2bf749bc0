// After the plug-ins, Vite parses each module again to rewrite its imports and exports. That last step takes longer
// than most plug-ins, and depends only on their output, so its result is kept on disk. The plug-ins run every time.
import { createHash } from 'node:crypto';
import type { CodeStore } from '../../../../host/compiling/code-store.js';
import { wrapMethod } from '../../../../host/wrap-method.js';
import type { Project, ViteEnvironment } from './api.js';

interface Transformed {
  readonly code?: string;
}

/** What Vite is given to rewrite in place of a module whose result is stored. It can never pass for the module. */
const PLACEHOLDER = 'throw new Error("paralane did not restore the stored transform of module ';
const PLACEHOLDER_NUMBER = /paralane did not restore the stored transform of module (\d+)/;
const MAX_PLACEHOLDER_LENGTH = 300;

function cacheEnvironment(environment: ViteEnvironment, settings: string, store: CodeStore): void {
  /** The stored results that are on their way through Vite, by the number in their placeholder. */
  const found = new Map<number, object>();
  let placeholders = 0;
  const unsaved = new Map<string, string>();
  const keyOf = (id: string): string => `ssr\0${settings}\0${id}`;
  const restore = (result: Transformed | null): boolean => {
    const { code = '' } = result ?? {};
    const number = Number(PLACEHOLDER_NUMBER.exec(code.slice(0, MAX_PLACEHOLDER_LENGTH))?.[1]);
    const stored = found.get(number);
    found.delete(number);
    return Boolean(result && stored && Object.assign(result, stored));
  };

  type Args = [code: string, id: string, options?: { inMap?: unknown }];
  wrapMethod<Args>(environment.pluginContainer, 'transform', async (proceed, [code, id, options = {}]) => {
    const output = await proceed();
    // Only Vite's own pipeline passes `inMap`. A map that came with the file may name sources that Vite then reads.
    if (!('inMap' in options) || options.inMap) return output;
    const hash = createHash('sha256')
      .update(JSON.stringify([code, output]))
      .digest('base64');
    const [storedHash, stored] = JSON.parse(store.read(keyOf(id), hash)?.toString() ?? '[]');
    if (storedHash !== hash) {
      unsaved.set(id, hash);
      return output;
    }
    found.set(++placeholders, stored);
    return { code: `${PLACEHOLDER}${placeholders}");`, map: null };
  });
  wrapMethod<[{ id: string }, Transformed | null]>(
    environment.moduleGraph,
    'updateModuleTransformResult',
    (proceed, [{ id }, result]) => {
      const hash = unsaved.get(id);
      try {
        if (!restore(result) && result && hash)
          store.write(keyOf(id), hash, Buffer.from(JSON.stringify([hash, result])));
      } catch {
        // The next run transforms the module again.
      }
      unsaved.delete(id);
      return proceed();
    },
  );
  // A result that a plug-in has invalidated meanwhile never reaches the module graph.
  wrapMethod(environment, 'transformRequest', async (proceed) => {
    const result = (await proceed()) as Transformed | null;
    restore(result);
    return result;
  });
}

/** Does nothing before Vite 6, or where Vite's parts are not the known ones. */
export function cacheSsrTransforms({ vite }: Project, viteVersion: string, store: CodeStore): void {
  for (const [name, environment] of Object.entries(vite.environments ?? {})) {
    const { config, pluginContainer, moduleGraph } = environment;
    const isKnown = 'transform' in Object(pluginContainer) && 'updateModuleTransformResult' in Object(moduleGraph);
    const settings = JSON.stringify([viteVersion, name, vite.config.root, vite.config.json]);
    if (isKnown && config.dev?.moduleRunnerTransform) cacheEnvironment(environment, settings, store);
  }
}
