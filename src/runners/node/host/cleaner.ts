import { load } from '../../../host/natives.js';
import { Cleaner, countExitListeners, LISTENS_FOR_EXIT } from '../../../host/sharing/cleaner.js';
import { isLoaded } from '../../../host/sharing/internals.js';
import { isSupported } from './roots.js';
import { type Root, registeringFiles } from './tree.js';

export const UNSUPPORTED_NODE = 'this version of Node is not built as paralane expects';

export interface NodeCleaner extends Partial<Pick<Cleaner, 'hastenEnd'>> {
  /** Makes a process fit for another file, or returns why it isn't. With `force`, it only evicts the modules. */
  clean(root: Root | undefined, force: boolean): string | undefined;
}

function watchProcess(): NodeCleaner {
  const exitListeners = countExitListeners();
  const cleaner = new Cleaner();
  return {
    hastenEnd: (limitMs) => cleaner.hastenEnd(limitMs),
    clean(root, force) {
      // A package that registers tests or hooks as it loads must load again for the next file that wants them.
      const registering = root ? registeringFiles(root) : [];
      if (force) return void cleaner.modules.evict(registering);
      if (root && !isSupported(root)) return UNSUPPORTED_NODE;
      if (countExitListeners() !== exitListeners) return LISTENS_FOR_EXIT;
      return cleaner.clean(
        registering,
        () => isLoaded('internal/test_runner/mock/mock') && load('node:test').mock.reset(),
      );
    },
  };
}

const refusing = (reason: string): NodeCleaner => ({ clean: (_root, force) => (force ? undefined : reason) });

/** Call it when the preloads have run, with the root that they registered hooks on, if any. */
export function createCleaner(preloadedRoot: Root | undefined): NodeCleaner {
  try {
    return preloadedRoot ? refusing('a preloaded module registers hooks') : watchProcess();
  } catch {
    return refusing(UNSUPPORTED_NODE);
  }
}
