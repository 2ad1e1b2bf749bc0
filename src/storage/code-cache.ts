import { codeCachePath, ensureStateFolder } from './state-folder.js';

/** The folder for compiled code, if there is to be one and it can be written. */
export function codeCacheFolder(root: string): string | undefined {
  const folder = codeCachePath(root);
  try {
    if (folder) ensureStateFolder(root);
    return folder;
  } catch {
    return undefined;
  }
}
