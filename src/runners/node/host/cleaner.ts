import { load } from '../../../host/natives.js';
import { Cleaner } from '../../../host/sharing/cleaner.js';
import { isLoaded } from '../../../host/sharing/internals.js';
import { countListeners } from '../../../host/sharing/pollution.js';
import { isSupported } from './roots.js';
import { type Root, registeringFiles } from './tree.js';

export const UNSUPPORTED_NODE = 'this version of Node is not built as paralane expects';

/** Makes a process fit for another file, or returns why it isn't. With `force`, it only evicts the modules. */
export type Clean = (root: Root | undefined, force: boolean) => string | undefined;

const countExitListeners = (): number => countListeners('exit') + countListeners('beforeExit');

function watchProcess(): Clean {
  const exitListeners = countExitListeners();
  const cleaner = new Cleaner();
  return (root, force) => {
    // A package that registers tests or hooks as it loads must load again for the next file that wants them.
    const registering = root ? registeringFiles(root) : [];
    if (force) return void cleaner.modules.evict(registering);
    if (root && !isSupported(root)) return UNSUPPORTED_NODE;
    // A listener of `exit` must find everything as the file left it.
    if (countExitListeners() !== exitListeners) return 'the file listens for the end of the process';
    return cleaner.clean(
      registering,
      () => isLoaded('internal/test_runner/mock/mock') && load('node:test').mock.reset(),
    );
  };
}

/** Call it when the preloads have run, with the root that they registered hooks on, if any. */
export function createCleaner(preloadedRoot: Root | undefined): Clean {
  try {
    if (!preloadedRoot) return watchProcess();
    return (_root, force) => (force ? undefined : 'a preloaded module registers hooks');
  } catch {
    return (_root, force) => (force ? undefined : UNSUPPORTED_NODE);
  }
}
