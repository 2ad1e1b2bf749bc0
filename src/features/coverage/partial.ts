import type { FunctionSteps } from './c8/range-sum.js';
import type { LineSet } from './lines.js';
import type { Driver } from './settings.js';
import type { Shape } from './shape.js';
import type { Source } from './sources.js';

/** Raise it with any change to this layout, or to what `outline` counts. */
export const VERSION = 1;

export interface SourcePortion {
  readonly name: string;
  readonly hash: string;
  /** A tally with no shape has that of the source's own outline. A source that no test loaded has no tally. */
  readonly tallies: readonly { readonly shape?: Shape; readonly counts: readonly number[] }[];
  /** The lines that each test file covers. */
  readonly tests: readonly (readonly [path: string, lines: LineSet])[];
}

/** Makes a source part of the report, and adds no counts to it. */
export function mention({ name, hash }: Source): SourcePortion {
  return { name, hash, tallies: [], tests: [] };
}

/** The ranges of one text that ran, for c8 to convert. */
export interface ScriptPortion {
  /** Its one source, or with `mapping` those of its source map, with `null` for each that doesn't count. */
  readonly sources: readonly (string | null)[];
  readonly mapping?: { readonly lineLengths: readonly number[]; readonly mappings: string };
  readonly functions: readonly FunctionSteps[];
}

/** The coverage of any number of test files, as JSON with no absolute path. Portions add up in any order. */
export interface Portion {
  readonly version: number;
  readonly driver: Driver;
  /** A digest of the user's own include and exclude globs, which need not be applied to it again. */
  readonly filter?: string;
  /** The test files that handed over coverage. */
  readonly tests: readonly string[];
  readonly warnings: readonly string[];
  /** What makes the coverage incomplete, a sentence each. */
  readonly problems: readonly string[];
  readonly sources: readonly SourcePortion[];
  readonly scripts: readonly ScriptPortion[];
}
