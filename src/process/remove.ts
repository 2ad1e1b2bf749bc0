import fs from 'node:fs';

/**
 * Removes a scratch file or folder. Windows refuses while a virus scanner or a dying process holds it, and that must not
 * fail a run.
 */
export function removeIfPossible(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // It stays in the temporary folder.
  }
}
