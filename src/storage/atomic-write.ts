import fs from 'node:fs';
import path from 'node:path';

/** Writes so that a reader sees the old file or the new one whole. Makes missing folders, and follows a symlink. */
export function writeAtomically(file: string, data: string | Uint8Array): void {
  const existing = fs.statSync(file, { throwIfNoEntry: false });
  // A rename would replace a device or a pipe, such as /dev/stdout, rather than write to it.
  if (existing && !existing.isFile()) {
    fs.writeFileSync(file, data);
    return;
  }
  const target = existing ? fs.realpathSync(file) : file;
  const folder = path.dirname(target);
  const draft = path.join(folder, `.paralane-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  fs.mkdirSync(folder, { recursive: true });
  try {
    fs.writeFileSync(draft, data);
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}
