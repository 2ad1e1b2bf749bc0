import path from 'node:path';
import zlib from 'node:zlib';
import { startCodeCache } from '../../../../host/compiling/code-cache.js';
import { CodeStore } from '../../../../host/compiling/code-store.js';
import type { Probe } from '../../../../host/probe.js';
import { isKept } from '../../../../host/sharing/module-cache.js';
import { cacheEsModules } from './es-modules.js';
import { cacheTransformedModules } from './transformed-modules.js';

/**
 * Keeps V8's code for every kind of module in `folder`, when the probe is flushed. Stored code has no counters, so
 * under coverage only that of dependencies is kept. `v8Flags` are those that were set since the process started.
 */
export function cacheCompiledCode(folder: string, v8Flags: readonly string[], takesCoverage: boolean): Probe {
  const store = new CodeStore(folder, v8Flags, zlib.crc32);
  const covered = { isCovered: (file: string) => takesCoverage && !isKept(file), flush: () => [] };
  const commonJs = startCodeCache(folder, v8Flags, [covered]);
  const saveEsModules = cacheEsModules(path.join(folder, 'node'), store, takesCoverage);
  const saveTransformed = cacheTransformedModules(takesCoverage ? undefined : store);
  return {
    flush() {
      saveEsModules?.();
      saveTransformed();
      return commonJs.flush();
    },
  };
}
