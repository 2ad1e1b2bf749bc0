import fs from 'node:fs';
import path from 'node:path';
import { binding, onCall } from './intercept.js';
import type { PathTracker } from './path-tracker.js';

const { readdirSync } = fs;
const { join } = path;
const { O_WRONLY, O_RDWR, O_TRUNC, O_EXCL } = fs.constants;

/** Functions of Node's `fs` binding. `stat` counts as a read since it tells the size, and `access` the mode. */
const READING = ['readFileUtf8', 'internalModuleReadJSON'];
const STATTING = ['stat', 'lstat', 'access', 'realpath'];
const PROBING = ['existsSync', 'internalModuleStat'];
const REMOVING = ['unlink', 'rmdir', 'rmSync'];
const COPYING = ['copyFile', 'cpSyncOverrideFile', 'link', 'rename'];

/** Some versions of Node put a receiver before the path. */
const pathIn = ([first, second]: unknown[]): unknown =>
  typeof first === 'object' && !(first instanceof Uint8Array) ? second : first;

function noteTree(paths: PathTracker, folder: string): void {
  paths.note('l', folder);
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) noteTree(paths, join(folder, entry.name));
    else paths.note('r', join(folder, entry.name));
  }
}

/** A binding answers by its result, by a promise, or through the request that is its last argument. */
function whenAnswered(args: unknown[], use: (answer: unknown) => void): (result: unknown) => void {
  const request = args.at(-1);
  if (typeof request === 'object' && request) onCall(request, 'oncomplete', ([, answer]) => use(answer));
  return (result) => (result instanceof Promise ? void result.then(use, () => {}) : use(result));
}

function watchWrites(native: object, paths: PathTracker): void {
  for (const name of ['open', 'openFileHandle', 'writeFileUtf8']) {
    onCall(native, name, (args) => {
      const flags = Number(args[name === 'writeFileUtf8' ? 2 : 1]);
      const replaces = (flags & (O_TRUNC | O_EXCL)) !== 0;
      if (flags & O_EXCL) paths.note('p', args[0]);
      else if (!(flags & O_WRONLY) && !replaces) paths.note('r', args[0]);
      if (flags & (O_WRONLY | O_RDWR)) paths.wrote(args[0], replaces);
    });
  }
  for (const name of REMOVING) {
    onCall(native, name, ([file]) => {
      paths.note('p', file);
      paths.wrote(file, true);
    });
  }
  for (const name of COPYING) {
    onCall(native, name, ([from, to]) => {
      paths.note('r', from);
      if (name === 'rename') paths.wrote(from, true);
      paths.wrote(to, true);
    });
  }
  onCall(native, 'cpSyncCopyDir', ([from, to]) => {
    noteTree(paths, String(from));
    paths.madeFolder(to, false);
  });
  onCall(native, 'symlink', ([target, link]) => {
    // What is read through the link can't be told from what the file has written.
    if (typeof target === 'string' && typeof link === 'string') {
      const real = path.resolve(link, '..', target);
      if (fs.statSync(real, { throwIfNoEntry: false })?.isDirectory()) paths.sink('uunknown');
      else paths.note('r', real);
    }
    paths.wrote(link, true);
  });
  onCall(native, 'mkdir', ([folder, , isRecursive]) => {
    paths.madeFolder(folder, false);
    if (!isRecursive) paths.note('p', folder);
  });
  onCall(native, 'mkdtemp', (args) => whenAnswered(args, (folder) => paths.madeFolder(folder, true)));
}

/** Intercepts the public functions whose bindings `process.binding` doesn't expose. */
function watchPublic(paths: PathTracker): void {
  const { prototype } = fs.Dir;
  for (const name of ['read', 'readSync', 'entries', Symbol.asyncIterator]) {
    onCall<fs.Dir>(prototype, name, (_, folder) => {
      paths.note('l', folder.path);
      // Without `readSyncRecursive`, there is no telling whether subfolders are listed too.
      if (!('readSyncRecursive' in prototype)) paths.sink('uunknown');
    });
  }
  onCall(prototype, 'readSyncRecursive', ([entry]) => {
    const { parentPath, name } = entry as fs.Dirent;
    paths.note('l', join(parentPath, name));
  });
  onCall(fs, 'openAsBlob', ([file]) => paths.note('r', file));
  onCall(process, 'loadEnvFile', ([file = '.env']) => paths.note('r', file));
}

export function watchFileSystem(paths: PathTracker): void {
  const native = binding<object>('fs');
  for (const name of READING) onCall(native, name, (args) => paths.isResolving || paths.note('r', args[0]));
  for (const name of STATTING) onCall(native, name, (args) => paths.isResolving || paths.note('r', args[0], 'stat'));
  for (const name of PROBING) onCall(native, name, (args) => paths.isResolving || paths.note('p', pathIn(args)));
  onCall(native, 'readlink', ([link]) => paths.note('r', link, 'lasting'));
  onCall(native, 'readdir', ([folder]) => paths.note('l', folder));
  watchWrites(native, paths);
  watchPublic(paths);
}
