import libCoverage, { type FileCoverage, type FileCoverageData } from 'istanbul-lib-coverage';
import { compareText } from '../../core/summary.js';
import { RangeSum } from './c8/range-sum.js';
import { type LineSet, linesOf, toLineSet } from './lines.js';
import type { Driver, PartialCoverage, ScriptCoverage, SourceCoverage } from './partial.js';
import { fromIstanbul, mapCounts, type Shape } from './shape.js';
import { digest } from './sources.js';

/** A module that test files only load has the same counts in each. Those are counted, and merged once at the end. */
interface MapSum {
  readonly first: FileCoverageData;
  /** The counts of `first` as JSON, and how many maps had just those. */
  readonly counts: string;
  repeats: number;
  /** The sum of the maps with other counts. */
  others?: FileCoverage;
}

interface SourceSum {
  readonly hash: string;
  readonly tallies: Map<string, { readonly shape?: Shape; readonly counts: number[] }>;
  /** Istanbul maps that are not among the tallies yet, merged by the JSON of their shape. */
  readonly maps: Map<string, MapSum>;
  readonly tests: Map<string, LineSet>;
}

type ScriptSum = Pick<ScriptCoverage, 'sources' | 'mapping'> & { readonly ranges: RangeSum; hits?: RangeSum };

const keys = new WeakMap<object, string>();

function keyOf(value: object | undefined): string {
  return value ? (keys.get(value) ?? (keys.set(value, digest(JSON.stringify(value))).get(value) as string)) : '';
}

const sorted = <Value>(map: ReadonlyMap<string, Value>): [string, Value][] =>
  [...map].sort(([a], [b]) => compareText(a, b));

/** istanbul-lib-coverage identifies an item by its location, so it would fuse two that have the same one. */
function hasDistinctLocations({ statementMap, fnMap, branchMap }: FileCoverageData): boolean {
  const functions = Object.values(fnMap).map(({ loc }) => loc);
  const branches = Object.values(branchMap).map(({ locations }) => locations[0]);
  return [Object.values(statementMap), functions, branches].every(
    (all) => new Set(all.map((loc) => loc && JSON.stringify(loc)).filter(Boolean)).size === all.length,
  );
}

/**
 * A sum of coverage. It adds only counts of the same shape and ranges of the same text, so the total is the same for
 * any order and grouping. Its size follows the sources, not the number of processes.
 */
export class CoverageSum {
  /** Whether it records which test file covers which line. */
  readonly tracksTests: boolean;
  /** The snapshots that a subprocess or thread had not yet written when its test file ended. */
  readonly pending: { readonly file: string; readonly testPath?: string }[] = [];
  readonly #texts = { tests: new Set<string>(), warnings: new Set<string>(), problems: new Set<string>() };
  readonly #sources = new Map<string, SourceSum>();
  readonly #scripts = new Map<string, ScriptSum>();
  #driver: Driver = 'ast';
  #scopeFacts: Pick<PartialCoverage, 'gates' | 'followsTool'> = {};

  constructor(tracksTests: boolean) {
    this.tracksTests = tracksTests;
  }

  add(partial: Partial<PartialCoverage>): void {
    const { driver = 'ast', gates, followsTool } = partial;
    if (driver !== 'ast') this.#driver = driver;
    if (gates) this.#scopeFacts = { gates, followsTool };
    for (const kind of ['tests', 'warnings', 'problems'] as const) {
      for (const text of partial[kind] ?? []) this.#texts[kind].add(text);
    }
    for (const source of partial.sources ?? []) this.#addTallies(this.#addSource(source), source.tallies);
    for (const { sources, mapping, functions, hits } of partial.scripts ?? []) {
      const key = JSON.stringify(sources) + keyOf(mapping);
      const script: ScriptSum = this.#scripts.get(key) ?? { sources, mapping, ranges: new RangeSum() };
      this.#scripts.set(key, script);
      script.ranges.add(functions);
      if (hits) script.hits ??= new RangeSum();
      script.hits?.add(hits ?? []);
    }
  }

  /** Adds a runner's Istanbul map of a source, and may change `data`. */
  addMap(source: SourceCoverage, data: FileCoverageData): void {
    const sum = this.#addSource(source);
    // A negative count, which a converter gets by subtraction, must not cancel the hits of another test file.
    for (const [id, arms] of Object.entries(data.b)) data.b[id] = arms.map((count) => Math.max(count, 0));
    const key = JSON.stringify([data.statementMap, data.fnMap, data.branchMap]);
    const known = sum.maps.get(key);
    const counts = JSON.stringify([data.s, data.f, data.b]);
    if (known?.counts === counts) known.repeats++;
    else if (known?.others) known.others.merge(data);
    else if (known) known.others = libCoverage.createFileCoverage(data);
    else if (hasDistinctLocations(data)) sum.maps.set(key, { first: data, counts, repeats: 1 });
    else this.#addTallies(sum, [fromIstanbul(data)]);
  }

  total(): PartialCoverage {
    for (const sum of this.#sources.values()) {
      for (const { first, repeats, others } of sum.maps.values()) {
        const merged = libCoverage.createFileCoverage(mapCounts(first, (count) => count * repeats));
        if (others) merged.merge(others);
        this.#addTallies(sum, [fromIstanbul(merged.data)]);
      }
      sum.maps.clear();
    }
    return {
      ...this.#scopeFacts,
      driver: this.#driver,
      tests: [...this.#texts.tests].sort(),
      warnings: [...this.#texts.warnings].sort(),
      problems: [...this.#texts.problems].sort(),
      sources: sorted(this.#sources).map(([name, { hash, tallies, tests }]) => ({
        name,
        hash,
        tallies: sorted(tallies).map(([, { shape, counts }]) => ({ ...(shape && { shape }), counts: [...counts] })),
        tests: sorted(tests),
      })),
      scripts: sorted(this.#scripts).map(([, { ranges, hits, ...script }]) => {
        return { ...script, functions: ranges.functions(), hits: hits?.functions() };
      }),
    };
  }

  #addSource({ name, hash, tests }: SourceCoverage): SourceSum {
    const sum: SourceSum = this.#sources.get(name) ?? { hash, tallies: new Map(), maps: new Map(), tests: new Map() };
    this.#sources.set(name, sum);
    for (const [test, lines] of this.tracksTests ? tests : []) {
      const earlier = sum.tests.get(test);
      sum.tests.set(test, earlier === undefined ? lines : toLineSet([...linesOf(earlier), ...linesOf(lines)]));
    }
    return sum;
  }

  #addTallies(sum: SourceSum, tallies: SourceCoverage['tallies']): void {
    for (const { shape, counts } of tallies) {
      const known = sum.tallies.get(keyOf(shape))?.counts;
      sum.tallies.set(keyOf(shape), { shape, counts: counts.map((count, index) => count + (known?.[index] ?? 0)) });
    }
  }
}

/** A sum for each scope, by its key. */
export class ScopeSums {
  readonly #tracksTests: boolean;
  readonly #sums = new Map<string, CoverageSum>();

  constructor(tracksTests: boolean) {
    this.#tracksTests = tracksTests;
  }

  has(scope: string): boolean {
    return this.#sums.has(scope);
  }

  of(scope: string): CoverageSum {
    if (!this.has(scope)) this.#sums.set(scope, new CoverageSum(this.#tracksTests));
    return this.#sums.get(scope) as CoverageSum;
  }

  totals(): PartialCoverage[] {
    return sorted(this.#sums).map(([scope, sum]) => ({ scope, ...sum.total() }));
  }
}
