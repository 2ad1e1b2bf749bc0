import fs from 'node:fs';
import path from 'node:path';
import { removeIfPossible } from '../../process/remove.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { hash } from '../../storage/hash.js';

// The names that host/CodeCache.php writes.
const MANIFEST = 'manifest';
const INTERCEPTED = 'intercepted';
const MAX_UNUSED_MS = 7 * 24 * 3600 * 1000;

function readIfPresent(file: string): string {
  return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
}

const sourceOf = (manifestLine: string): string => manifestLine.slice(manifestLine.indexOf(' ') + 1);

function isCurrent(manifestLine: string): boolean {
  const stats = fs.statSync(sourceOf(manifestLine), { throwIfNoEntry: false });
  return Boolean(stats && manifestLine.startsWith(`${stats.ino}:${stats.size}:${Math.floor(stats.ctimeMs / 1000)} `));
}

function storedBelow(folder: string): string[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const file = `${folder}/${entry.name}`;
    return entry.isDirectory() ? storedBelow(file) : file.endsWith('.bin') ? file : [];
  });
}

/** OPcache compares only a file's modification time, which archives and `cp -p` keep when its contents change. */
function removeStale(folder: string): void {
  // Another run may be storing code, and it adds to the manifest first.
  const stored = storedBelow(folder);
  const manifest = path.join(folder, MANIFEST);
  const lines = readIfPresent(manifest).split('\n').filter(Boolean);
  const current = new Set(lines.map(sourceOf));
  for (const line of lines) if (!isCurrent(line)) current.delete(sourceOf(line));
  for (const file of stored) {
    // OPcache stores /a/b.php as BUILD/a/b.php.bin.
    const source = file.slice(file.indexOf('/', folder.length + 1), -'.bin'.length);
    if (!current.has(source)) fs.rmSync(file, { force: true });
  }
  const kept = lines.filter((line) => current.has(sourceOf(line)));
  if (kept.length < lines.length) writeAtomically(manifest, kept.map((line) => `${line}\n`).join(''));
}

function removeUnused(parent: string): void {
  for (const folder of fs.readdirSync(parent).map((name) => path.join(parent, name))) {
    if (Date.now() - fs.statSync(folder).mtimeMs > MAX_UNUSED_MS) removeIfPossible(folder);
  }
}

/**
 * The folder in which OPcache keeps code between runs, with only current code in it, or `undefined` if that can't be
 * made sure of. Code is kept apart by `settings`, and by the contents of `setupFiles`.
 */
export function openStoredCode(parent: string, settings: unknown, setupFiles: readonly string[]): string | undefined {
  try {
    const folder = path.join(parent, hash(JSON.stringify([settings, setupFiles.map(readIfPresent)]), 16));
    fs.mkdirSync(folder, { recursive: true });
    fs.accessSync(folder, fs.constants.W_OK);
    fs.utimesSync(folder, new Date(), new Date());
    const intercepted = path.join(folder, INTERCEPTED);
    // The cache stays off for as long as the library that intercepts includes is unchanged.
    if (fs.existsSync(intercepted) && !isCurrent(readIfPresent(intercepted).trimEnd())) {
      for (const name of fs.readdirSync(folder)) fs.rmSync(path.join(folder, name), { force: true, recursive: true });
    }
    removeStale(folder);
    removeUnused(parent);
    return folder;
  } catch {
    return undefined;
  }
}
