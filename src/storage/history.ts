import fs from 'node:fs';
import path from 'node:path';
import type { FileHistory, History } from '../core/test-file.js';
import { writeAtomically } from './atomic-write.js';
import * as is from './shape.js';
import { ensureStateFolder, statePath } from './state-folder.js';

const FILE_NAME = 'timings.json';
const VERSION = 1;

/** `isolatedAt` is the file's mtime when it was isolated: after an edit it may share a process again. */
type Entry = Omit<FileHistory, 'isolate'> & { readonly path?: string; readonly isolatedAt?: number };

/** What a run learned about a file. A field that is absent keeps its stored value, except for `knownFailure`. */
export type HistoryUpdate = FileHistory & { readonly path: string };

const isEntry = is.object<Entry>({
  path: is.optional(is.string),
  durationMs: is.optional(is.number),
  sleeps: is.optional(is.boolean),
  cpuMs: is.optional(is.number),
  profile: is.optional(
    is.object({ startupMs: is.number, sleptMs: is.optional(is.number), testMs: is.array(is.number) }),
  ),
  failed: is.optional(is.boolean),
  knownFailure: is.optional(is.string),
  hasObsoleteSnapshots: is.optional(is.boolean),
  chunk: is.optional(is.object({ process: is.string, position: is.number })),
  isolatedAt: is.optional(is.number),
});

/** A damaged file or entry counts as none. Returns `undefined` for a file of a later format version. */
function readEntries(root: string): Map<string, Entry> | undefined {
  const { version, files } = is.readAs(is.isRecord, statePath(root, FILE_NAME)) ?? {};
  if (Number(version) > VERSION) return undefined;
  return new Map(Object.entries(files ?? {}).filter((entry): entry is [string, Entry] => isEntry(entry[1])));
}

function modifiedAt(root: string, file: string): number | undefined {
  try {
    return fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs;
  } catch {
    return undefined;
  }
}

export function readHistory(root: string): History {
  const history = new Map<string, FileHistory>();
  for (const [id, { sleeps, failed, path = id, isolatedAt, ...rest }] of readEntries(root) ?? []) {
    const isolate = isolatedAt !== undefined && isolatedAt === modifiedAt(root, path);
    history.set(id, { ...rest, sleeps: sleeps === true, failed: failed === true, isolate });
  }
  return history;
}

/** Merges a run's updates into the stored history, which it reads anew to keep what a concurrent run has stored. */
export function updateHistory(root: string, updates: ReadonlyMap<string, HistoryUpdate>): void {
  const entries = readEntries(root);
  if (!entries || updates.size === 0) return;
  for (const [id, entry] of entries) {
    if (!updates.has(id) && modifiedAt(root, entry.path ?? id) === undefined) entries.delete(id);
  }
  for (const [id, update] of updates) {
    const stored = entries.get(id);
    entries.set(id, {
      path: update.path === id ? undefined : update.path,
      durationMs: update.durationMs ?? stored?.durationMs,
      sleeps: (update.sleeps ?? stored?.sleeps) || undefined,
      // These two stand or fall with the duration that they explain.
      cpuMs: update.durationMs === undefined ? stored?.cpuMs : update.cpuMs,
      profile: update.durationMs === undefined ? stored?.profile : update.profile,
      hasObsoleteSnapshots: (update.hasObsoleteSnapshots ?? stored?.hasObsoleteSnapshots) || undefined,
      failed: (update.failed ?? stored?.failed) || undefined,
      knownFailure: update.knownFailure,
      chunk: update.chunk ?? stored?.chunk,
      isolatedAt: update.isolate ? modifiedAt(root, update.path) : stored?.isolatedAt,
    });
  }
  ensureStateFolder(root);
  writeAtomically(statePath(root, FILE_NAME), JSON.stringify({ version: VERSION, files: Object.fromEntries(entries) }));
}
