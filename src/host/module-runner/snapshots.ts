// The runners that have a module system of their own keep a file's snapshots in objects of one shape.
import type { ChildRecord } from '../../core/protocol/records.js';
import type { TestSelection } from '../../core/protocol/selection.js';

/** A number, or a count for each test. */
type Count = number | { total(): number };

export interface SnapshotState {
  readonly added?: Count;
  readonly updated?: Count;
  readonly _counters?: ReadonlyMap<string, number>;
  readonly _uncheckedKeys?: ReadonlySet<string>;
  getUncheckedCount(): number;
  save(): unknown;
}

/** What a runner says of a file's snapshots when the file is over. */
export interface SnapshotSummary {
  readonly added: number;
  readonly updated: number;
  readonly unchecked: number;
}

/**
 * Keeps the snapshots of tests that are not selected from counting as obsolete. Parts run side by side, so none of
 * them may write: each reports its use, and the parent runs the file whole if there is anything to store or remove.
 */
export function guardSnapshots(
  state: SnapshotState,
  selection: TestSelection,
  send: (record: ChildRecord) => void,
): void {
  state.getUncheckedCount = () => 0;
  if (selection.kind === 'lines') return;
  state.save = () => {
    const { added, updated, _counters: counters, _uncheckedKeys: unchecked } = state;
    // A version that keeps its state in other fields gets the whole file.
    const needsWrite =
      [added, updated].some((count) => (typeof count === 'object' ? count.total() : count) !== 0) ||
      !counters ||
      !unchecked;
    send({
      type: 'snapshot-use',
      use: { names: [...(counters?.keys() ?? [])], unchecked: [...(unchecked ?? [])], needsWrite },
    });
    return { saved: false, deleted: false };
  };
}

/** `isUpdating` is the runner's mode in which it removes obsolete snapshots. */
export function snapshotCounts(
  { added = 0, updated = 0, unchecked = 0 }: SnapshotSummary,
  isUpdating: boolean,
): ChildRecord {
  const [removed, obsolete] = isUpdating ? [unchecked, 0] : [0, unchecked];
  return { type: 'snapshots', counts: { written: added, updated, removed, obsolete } };
}
