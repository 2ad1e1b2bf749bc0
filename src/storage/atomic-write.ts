import fs from 'node:fs';
import path from 'node:path';

/** The pauses between tries at a rename, in milliseconds. */
const RETRY_DELAYS = process.platform === 'win32' ? [5, 20, 50, 125, 300, 500] : [];

/** Windows refuses to replace a file while any process has it open, be that another run or a virus scanner. */
function replace(target: string, draft: string): void {
  for (const delayMs of RETRY_DELAYS) {
    try {
      fs.renameSync(draft, target);
      return;
    } catch {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delayMs);
    }
  }
  fs.renameSync(draft, target);
}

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
    replace(target, draft);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}
