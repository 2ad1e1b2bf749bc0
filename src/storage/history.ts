import fs from 'node:fs';
import path from 'node:path';
import type { FileHistory, History } from '../core/test-file.js';
import { writeAtomically } from './atomic-write.js';
import { ensureStateFolder, statePath } from './state-folder.js';

const FILE_NAME = 'timings.json';
const VERSION = 1;

/** `isolatedAt` is the file's time of change when it was isolated: an edit earns it another chance to share. */
type Entry = Omit<FileHistory, 'isolate'> & { readonly path?: string; readonly isolatedAt?: number };

/** What a run learned about a file. A field that is absent keeps its stored value. */
export type HistoryUpdate = FileHistory & { readonly path: string };

function isEntry(value: unknown): value is Entry {
  const { durationMs = 0, chunk, path = '' } = (value ?? { durationMs: null }) as Entry;
  const isChunk = chunk === undefined || (typeof chunk?.process === 'string' && typeof chunk.position === 'number');
  return typeof value === 'object' && typeof durationMs === 'number' && typeof path === 'string' && isChunk;
}

/** Damaged state counts as none, and `undefined` stands for the state of a later version. */
function readEntries(root: string): Map<string, Entry> | undefined {
  try {
    const { version, files } = JSON.parse(fs.readFileSync(statePath(root, FILE_NAME), 'utf8'));
    if (version > VERSION) return undefined;
    return new Map(Object.entries(files).filter((entry): entry is [string, Entry] => isEntry(entry[1])));
  } catch {
    return new Map();
  }
}

function changedAt(root: string, file: string): number | undefined {
  try {
    return fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs;
  } catch {
    return undefined;
  }
}

export function readHistory(root: string): History {
  const history = new Map<string, FileHistory>();
  for (const [id, { durationMs, sleeps, failed, chunk, path = id, isolatedAt }] of readEntries(root) ?? []) {
    const isolate = isolatedAt !== undefined && isolatedAt === changedAt(root, path);
    history.set(id, { durationMs, sleeps: sleeps === true, failed: failed === true, chunk, isolate });
  }
  return history;
}

/** Reads again before it writes, so that it keeps what another run in this folder has stored meanwhile. */
export function updateHistory(root: string, updates: ReadonlyMap<string, HistoryUpdate>): void {
  const entries = readEntries(root);
  if (!entries || updates.size === 0) return;
  for (const [id, entry] of entries) {
    if (!updates.has(id) && changedAt(root, entry.path ?? id) === undefined) entries.delete(id);
  }
  for (const [id, update] of updates) {
    const stored = entries.get(id);
    entries.set(id, {
      path: update.path === id ? undefined : update.path,
      durationMs: update.durationMs ?? stored?.durationMs,
      sleeps: (update.sleeps ?? stored?.sleeps) || undefined,
      failed: (update.failed ?? stored?.failed) || undefined,
      chunk: update.chunk ?? stored?.chunk,
      isolatedAt: update.isolate ? changedAt(root, update.path) : stored?.isolatedAt,
    });
  }
  ensureStateFolder(root);
  writeAtomically(statePath(root, FILE_NAME), JSON.stringify({ version: VERSION, files: Object.fromEntries(entries) }));
}
