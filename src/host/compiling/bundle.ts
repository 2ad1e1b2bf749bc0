// Compiling one of paralane's own bundles is much of a short process's life, and Node 20 has no compile cache, so V8's
// code is kept beside the bundle. Where that folder is read-only, the process is only slower.
import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';

export interface LoadedBundle {
  readonly exports: unknown;
  /** Stores the code, if none that fits is stored. Call it late, when the code holds the functions that were called. */
  saveCode(): void;
}

/** Runs a bundle that .tools/build.js has prepared for this. Each `use` of it has code of its own. */
export function loadBundle(bundle: string, use: string, require: NodeJS.Require): LoadedBundle {
  const folder = path.dirname(bundle);
  // V8 tells sources apart only by their length.
  const cacheFile = path.join(folder, `${use}-${process.version}-${process.arch}-${fs.statSync(bundle).mtimeMs}.cache`);
  let cachedData: Buffer | undefined;
  try {
    cachedData = fs.readFileSync(cacheFile);
  } catch {
    // No process has stored it yet.
  }
  const source = `(function (require, module, __filename) {${fs.readFileSync(bundle, 'latin1')}\n})`;
  const script = new Script(source, { filename: bundle, cachedData });
  const isStored = cachedData !== undefined && !script.cachedDataRejected;
  // A Script can't call import() itself; the build has the bundle call this instead.
  const module = { exports: {}, importModule: (name: string) => import(name) };
  script.runInThisContext()(require, module, bundle);
  return {
    exports: module.exports,
    saveCode() {
      if (isStored) return;
      try {
        fs.accessSync(folder, fs.constants.W_OK);
        const draft = path.join(folder, `draft-${process.pid}.cache`);
        fs.writeFileSync(draft, script.createCachedData());
        fs.renameSync(draft, cacheFile);
      } catch {
        // The next process compiles the bundle again.
      }
    },
  };
}
