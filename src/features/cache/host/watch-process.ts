import { watchFileSystem } from './file-system.js';
import { load, unrecorded } from './intercept.js';
import type { PathTracker } from './path-tracker.js';
import { type OnResolved, watchResolution } from './resolution.js';
import { watchUntrackedEffects } from './untracked-effects.js';

/**
 * Starts recording paths and untracked effects, apart from those for which `isExempt` is true as they occur. Returns a
 * function that checks for the effects that no call reveals.
 */
export function watchProcess(paths: PathTracker, isExempt: () => boolean, onResolved: OnResolved): () => void {
  let checkLingeringEffects = (): void => {};
  unrecorded(() => {
    // Modules that NODE_OPTIONS preloads were loaded before the probe.
    for (const file of Object.keys(load.cache)) paths.note('r', file, 'lasting');
    watchFileSystem(paths);
    watchResolution(paths, onResolved);
    checkLingeringEffects = watchUntrackedEffects(paths, isExempt);
  });
  return checkLingeringEffects;
}
