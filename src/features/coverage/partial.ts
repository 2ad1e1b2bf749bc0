import type { FunctionDeltas } from './c8/range-sum.js';
import type { LineSet } from './lines.js';
import type { Driver } from './settings.js';
import type { Shape } from './shape.js';
import type { Source } from './sources.js';

/** Raise this on a change to the layout of `StoredCoverage`, or to what `outline` counts. */
export const FORMAT_VERSION = 2;

export interface SourceCoverage {
  readonly name: string;
  readonly hash: string;
  /** A tally with no shape has that of the source's own outline. A source that no test loaded has no tally. */
  readonly tallies: readonly { readonly shape?: Shape; readonly counts: readonly number[] }[];
  /** The lines that each test file covers. */
  readonly tests: readonly (readonly [path: string, lines: LineSet])[];
}

/** Makes a source part of the report, and adds no counts to it. */
export function withoutCounts({ name, hash }: Source): SourceCoverage {
  return { name, hash, tallies: [], tests: [] };
}

/** The ranges of one text that ran, for c8 to convert. */
export interface ScriptCoverage {
  /** The script's one source, or with `mapping` those of its source map, with `null` for each that doesn't count. */
  readonly sources: readonly (string | null)[];
  readonly mapping?: { readonly lineLengths: readonly number[]; readonly mappings: string };
  readonly functions: readonly FunctionDeltas[];
}

/** The coverage of any number of test files, as JSON with no absolute path. Such parts add up in any order. */
export interface PartialCoverage {
  readonly driver: Driver;
  /** A digest of the user's own include and exclude globs, which an import with the same globs need not apply again. */
  readonly filter?: string;
  /** The test files whose process delivered coverage. */
  readonly tests: readonly string[];
  readonly warnings: readonly string[];
  /** What makes the coverage incomplete, a sentence each. */
  readonly problems: readonly string[];
  readonly sources: readonly SourceCoverage[];
  readonly scripts: readonly ScriptCoverage[];
}

/** Coverage as blobs, the queue and the cache carry it. Format 1 was a single part with a `version` field. */
export interface StoredCoverage {
  readonly version: number;
  readonly parts: readonly PartialCoverage[];
}
