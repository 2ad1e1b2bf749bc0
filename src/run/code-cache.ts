import { ensureStateFolder, statePath } from '../storage/state-folder.js';

/** Where test processes keep compiled code, unless that would spoil coverage that another tool takes around the run. */
export function codeCacheFolder(root: string): string | undefined {
  if (process.env.NODE_V8_COVERAGE || process.env.NODE_DISABLE_COMPILE_CACHE) return undefined;
  try {
    ensureStateFolder(root);
    return statePath(root, 'code');
  } catch {
    return undefined;
  }
}
