import { load } from '../../../host/natives.js';
import { Dependents } from '../../../host/sharing/dependents.js';
import { isLoaded } from '../../../host/sharing/internals.js';
import { ModuleCache } from '../../../host/sharing/module-cache.js';
import { countListeners, watchPollution } from '../../../host/sharing/pollution.js';
import { Restorer } from '../../../host/sharing/restore.js';
import { UnrefTimers } from '../../../host/sharing/unref-timers.js';
import { isSupported } from './roots.js';
import { type Root, registeringFiles } from './tree.js';

export const UNSUPPORTED_NODE = 'this version of Node is not built as paralane expects';

/** Makes a process fit for another file, or returns why it isn't. With `force`, it only evicts the modules. */
export type Clean = (root: Root | undefined, force: boolean) => string | undefined;

const countExitListeners = (): number => countListeners('exit') + countListeners('beforeExit');

function watchProcess(): Clean {
  const exitListeners = countExitListeners();
  const modules = new ModuleCache();
  const timers = new UnrefTimers((file) => modules.isEvicted(file));
  const restorer = new Restorer();
  const dependents = new Dependents();
  const findPollution = watchPollution();
  return (root, force) => {
    // A package that registers tests or hooks as it loads must load again for the next file that wants them.
    const evict = (packages: readonly string[] = []): string | undefined =>
      modules.evict([...packages, ...(root ? registeringFiles(root) : [])]);
    if (force) return void evict();
    if (root && !isSupported(root)) return UNSUPPORTED_NODE;
    // A listener of `exit` must find everything as the file left it.
    if (countExitListeners() !== exitListeners) return 'the file listens for the end of the process';
    const restore = (): void => {
      if (isLoaded('internal/test_runner/mock/mock')) load('node:test').mock.reset();
      restorer.restore();
    };
    const leftTraces = [...timers.cancel(), ...restorer.globalSetters];
    const packages = dependents.of(leftTraces);
    if (!packages) return `${leftTraces[0]} left a timer or a global, and a preloaded module needs it`;
    const obstacle = findPollution(restore) ?? evict(packages);
    restorer.beginFile();
    return obstacle;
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
