import type { Threshold } from '../../core/coverage-policy.js';
import type { FunctionDeltas } from './c8/range-sum.js';
import { type LineSet, toLineSet } from './lines.js';
import { coveredLines, type Shape, type Tally } from './shape.js';
import type { Source } from './sources.js';

/** Raise this on a change to the layout of `StoredCoverage`, or to what `outline` counts. */
export const FORMAT_VERSION = 2;

/** What V8's counts are turned into: Istanbul's figures, c8's, or those of Node's own report. */
export type Driver = 'ast' | 'c8' | 'v8';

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

export function linesByTest(testPath: string, tally: Tally): SourceCoverage['tests'] {
  const lines = coveredLines(tally);
  return lines.length > 0 ? [[testPath, toLineSet(lines)]] : [];
}

/** The ranges of one text that ran, which the drivers other than `ast` convert at the end. */
export interface ScriptCoverage {
  /** The script's one source, or with `mapping` those of its source map, with `null` for each that doesn't count. */
  readonly sources: readonly (string | null)[];
  readonly mapping?: { readonly lineLengths: readonly number[]; readonly mappings: string };
  readonly functions: readonly FunctionDeltas[];
  /** For the `v8` driver: the same ranges, each with the sum of the counts that V8 reported for it. */
  readonly hits?: readonly FunctionDeltas[];
}

/** A threshold whose globs have become a regular expression for names from the project root. */
export interface Rule extends Omit<Threshold, 'files'> {
  readonly files?: { readonly label: string; readonly pattern: string; readonly isRequired?: boolean };
}

/** The thresholds of one tool. Blobs carry those of the project's tools to `merge`. */
export interface Gate {
  /** Absent for paralane's own thresholds. */
  readonly tool?: string;
  /** The tool's folder from the project root, which is empty for the root itself. */
  readonly folder: string;
  readonly rules: readonly Rule[];
  readonly failsIfEmpty?: boolean;
}

/** The coverage of any number of test files, as JSON with no absolute path. Such parts add up in any order. */
export interface PartialCoverage {
  /** The key of its scope. Format 1 has none. */
  readonly scope?: string;
  /** These two are the scope's, for `merge`, which opens no suite. */
  readonly gates?: readonly Gate[];
  readonly followsTool?: boolean;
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

/** Drops the sources whose names `keeps` refuses. */
export function restrict<Part extends Partial<PartialCoverage>>(part: Part, keeps: (name: string) => boolean): Part {
  const sources = part.sources?.filter(({ name }) => keeps(name));
  const kept = new Set<string | null>(sources?.map(({ name }) => name));
  const scripts = part.scripts
    ?.map((script) => ({ ...script, sources: script.sources.map((name) => (kept.has(name) ? name : null)) }))
    .filter((script) => script.sources.some((name) => name !== null));
  return { ...part, sources, scripts };
}

/** Coverage as blobs, the queue and the cache carry it. Format 1 was a single part with a `version` field. */
export interface StoredCoverage {
  readonly version: number;
  readonly parts: readonly PartialCoverage[];
}
