// The snapshots of node:test, which Node 22 and later have. These fields are not documented.
import type { ChildRecord, RunMessage } from '../../../core/protocol/records.js';
import { observeCalls } from '../../../host/wrap-method.js';
import type { Root } from './tree.js';

type Snapshots = Record<string, string>;

interface SnapshotFile {
  snapshots: Snapshots;
  loaded: boolean;
  readonly nameCounts: ReadonlyMap<string, number>;
  readFile(): void;
  setSnapshot(id: string, value: string): void;
}

interface SnapshotManager {
  readonly updateSnapshots: boolean;
  readonly cache?: ReadonlyMap<string | undefined, SnapshotFile>;
}

/** The snapshots on disk, in the form in which Node holds those that it is about to write. */
function storedIn(file: SnapshotFile): Snapshots {
  const [reader, writer]: SnapshotFile[] = [0, 1].map(() =>
    Object.assign(Object.create(file), { snapshots: {}, loaded: false }),
  );
  try {
    reader?.readFile();
  } catch {
    // There is no snapshot file yet, or one that the update replaces.
  }
  for (const [id, value] of Object.entries(reader?.snapshots ?? {})) writer?.setSnapshot(id, value);
  return writer?.snapshots ?? {};
}

/** Node writes only the snapshots that this process has taken, so those of tests that were left out are put back. */
function update(file: SnapshotFile, keepsOthers: boolean): ChildRecord {
  const [stored, taken] = [storedIn(file), Object.entries(file.snapshots)];
  const others = Object.keys(stored).filter((id) => !(id in file.snapshots));
  if (keepsOthers) file.snapshots = { ...stored, ...file.snapshots };
  const written = taken.filter(([id]) => !(id in stored)).length;
  const updated = taken.filter(([id, value]) => id in stored && stored[id] !== value).length;
  return { type: 'snapshots', counts: { written, updated, removed: keepsOthers ? 0 : others.length, obsolete: 0 } };
}

/** Reports on a file's snapshots when its root closes, which is when Node writes them. */
export function watchSnapshots(root: Root, { selection }: RunMessage, send: (record: ChildRecord) => void): void {
  observeCalls(root, 'postRun', () => {
    const manager = root.harness.snapshotManager as SnapshotManager | null | undefined;
    const file = manager?.cache?.get(root.entryFile);
    if (!file || root.reported) return;
    if (manager?.updateSnapshots) {
      send(update(file, Boolean(selection || root.harness.isFilteringByName || root.harness.isFilteringByOnly)));
    } else if (selection?.kind === 'part') {
      send({ type: 'snapshot-use', use: { names: [...file.nameCounts.keys()], unchecked: [], needsWrite: false } });
    }
  });
}
