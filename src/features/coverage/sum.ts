import { compareText } from '../../core/summary.js';
import { RangeSum } from './c8/range-sum.js';
import { type LineSet, linesOf, toLineSet } from './lines.js';
import { type Portion, type ScriptPortion, type SourcePortion, VERSION } from './partial.js';
import type { Driver } from './settings.js';
import type { Shape } from './shape.js';
import { digest } from './sources.js';

interface SourceSum {
  readonly hash: string;
  readonly tallies: Map<string, { readonly shape?: Shape; readonly counts: number[] }>;
  readonly tests: Map<string, LineSet>;
}

const keys = new WeakMap<object, string>();

function keyOf(value: object | undefined): string {
  if (!value) return '';
  const key = keys.get(value) ?? digest(JSON.stringify(value));
  keys.set(value, key);
  return key;
}

const sorted = <Value>(map: ReadonlyMap<string, Value>): [string, Value][] =>
  [...map].sort(([a], [b]) => compareText(a, b));

/**
 * The sum of portions. It adds only like to like, counts of one shape and ranges of one text, and so is the same for
 * any order and grouping. Its size follows the sources, not the number of processes.
 */
export class Ledger {
  readonly #attributes: boolean;
  readonly #tests = new Set<string>();
  readonly #warnings = new Set<string>();
  readonly #problems = new Set<string>();
  readonly #sources = new Map<string, SourceSum>();
  readonly #scripts = new Map<string, Omit<ScriptPortion, 'functions'> & { readonly ranges: RangeSum }>();
  #driver: Driver;

  /** Without `attributes`, it forgets which test file covers which line. */
  constructor(driver: Driver, attributes: boolean) {
    this.#driver = driver;
    this.#attributes = attributes;
  }

  add(portion: Partial<Portion>): void {
    if (portion.driver === 'c8') this.#driver = 'c8';
    for (const test of portion.tests ?? []) this.#tests.add(test);
    for (const warning of portion.warnings ?? []) this.#warnings.add(warning);
    for (const problem of portion.problems ?? []) this.#problems.add(problem);
    for (const source of portion.sources ?? []) this.#addSource(source);
    for (const { sources, mapping, functions } of portion.scripts ?? []) {
      const key = JSON.stringify(sources) + keyOf(mapping);
      const script = this.#scripts.get(key) ?? { sources, mapping, ranges: new RangeSum() };
      this.#scripts.set(key, script);
      script.ranges.add(functions);
    }
  }

  total(): Portion {
    return {
      version: VERSION,
      driver: this.#driver,
      tests: [...this.#tests].sort(),
      warnings: [...this.#warnings].sort(),
      problems: [...this.#problems].sort(),
      sources: sorted(this.#sources).map(([name, { hash, tallies, tests }]) => ({
        name,
        hash,
        tallies: sorted(tallies).map(([, { shape, counts }]) => ({ ...(shape && { shape }), counts: [...counts] })),
        tests: sorted(tests),
      })),
      scripts: sorted(this.#scripts).map(([, { sources, mapping, ranges }]) => ({
        sources,
        ...(mapping && { mapping }),
        functions: ranges.functions(),
      })),
    };
  }

  #addSource({ name, hash, tallies, tests }: SourcePortion): void {
    const sum: SourceSum = this.#sources.get(name) ?? { hash, tallies: new Map(), tests: new Map() };
    this.#sources.set(name, sum);
    for (const { shape, counts } of tallies) {
      const known = sum.tallies.get(keyOf(shape))?.counts;
      if (!known) sum.tallies.set(keyOf(shape), { shape, counts: [...counts] });
      else
        for (let index = 0; index < known.length; index++) known[index] = Number(known[index]) + Number(counts[index]);
    }
    for (const [test, lines] of this.#attributes ? tests : []) {
      const earlier = sum.tests.get(test);
      sum.tests.set(test, earlier === undefined ? lines : toLineSet([...linesOf(earlier), ...linesOf(lines)]));
    }
  }
}
