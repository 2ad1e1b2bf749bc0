import fs from 'node:fs';
import path from 'node:path';

export const STATE_FOLDER = '.paralane';

/** A path in the project's state folder, for reading. */
export function statePath(root: string, ...names: readonly string[]): string {
  return path.join(root, STATE_FOLDER, ...names);
}

/** Where processes keep compiled code, unless that would spoil coverage that another tool takes around the run. */
export function codeCachePath(root: string): string | undefined {
  return process.env.NODE_V8_COVERAGE || process.env.NODE_DISABLE_COMPILE_CACHE ? undefined : statePath(root, 'code');
}

/** Makes the state folder, which ignores itself in git. Call it before writing there. */
export function ensureStateFolder(root: string): void {
  fs.mkdirSync(statePath(root), { recursive: true });
  const ignoreFile = statePath(root, '.gitignore');
  if (fs.statSync(ignoreFile, { throwIfNoEntry: false })?.size !== 2) fs.writeFileSync(ignoreFile, '*\n');
}
