// How the parent asks a host to run only some of a file's tests, and what the host says about its choice.
import type { TestName } from '../results.js';

/** The first and the last line of a piece of source. */
export type LineSpan = readonly [first: number, last: number];

/** A `FILE:LINE` filter, with the calls in the source that enclose its line. */
export interface LineTarget {
  readonly line: number;
  /** The enclosing calls, innermost first. The first one in which tests are declared selects those. */
  readonly calls: readonly LineSpan[];
  /** The innermost test, where the line lies in a test inside another. */
  readonly subtest?: LineSpan;
}

export interface PartSelection {
  readonly kind: 'part';
  readonly index: number;
  readonly count: number;
  /** For each part, the position of its first test. Without this, the parts get equally many tests. */
  readonly starts?: readonly number[];
}

export type TestSelection =
  PartSelection | { readonly kind: 'lines'; readonly targets: readonly LineTarget[] } | { readonly kind: 'none' };

/** A host's answer to a selection. */
export interface Outline {
  /** Every test that the file declares, in the order of running. A subtest belongs to its parent, and is not listed. */
  readonly tests: readonly TestName[];
  /** The positions in `tests` of those that this process runs. */
  readonly selected: readonly number[];
  /** The lines of targets that select no test. */
  readonly missedLines: readonly number[];
}

/** What one part of a split file did with the file's snapshots. A part never writes them. */
export interface SnapshotUse {
  /** The test names under which the part numbered its snapshots. */
  readonly names: readonly string[];
  /** The stored snapshots that the part did not check. */
  readonly unchecked: readonly string[];
  /** The part has a new or changed snapshot to store. */
  readonly needsWrite: boolean;
}
