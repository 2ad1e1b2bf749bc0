import { type FunctionDeltas, toDeltas, toHits } from '../c8/range-sum.js';
import { outlineByLines } from '../lines.js';
import {
  type Driver,
  linesByTest,
  type PartialCoverage,
  type ScriptCoverage,
  type SourceCoverage,
  withoutCounts,
} from '../partial.js';
import type { FunctionRanges, ScriptSnapshot } from '../protocol.js';
import type { Source, Sources } from '../sources.js';
import { type Locator, locatorsOf } from './locate.js';
import { RangeCounter } from './range-counter.js';
import { type Origin, Scripts } from './scripts.js';

interface Prepared {
  readonly counters: readonly (readonly [Source, RangeCounter])[];
  readonly script: Omit<ScriptCoverage, 'functions'>;
}

/** For a language that Babel can't parse, the lines that have left code in the script are the statements. */
function lineCounter(source: Source, locate: Locator): RangeCounter {
  const { shape, points } = outlineByLines(source.text);
  const countRefs = points.flatMap((point, index) => (locate(point) < 0 ? [] : index));
  const statements = shape.statements.filter((_, index) => locate(points[index] as (typeof points)[0]) >= 0);
  return new RangeCounter({ shape: { ...shape, statements }, points, countRefs }, locate);
}

/** Ranges are moved onto the source's own text, so that those of a wrapped and a bare run of it add up. */
function onSource(functions: readonly FunctionRanges[], origin: Origin, convert: typeof toDeltas): FunctionDeltas[] {
  if (origin.kind === 'mapped') return functions.map((fn) => convert(fn, (offset) => offset));
  const { shift, source } = origin;
  const move = (offset: number): number => Math.min(Math.max(offset - shift, 0), source.text.length);
  const innermostWrapper = functions.findLastIndex(
    ([, , [start = 0, end = 0]]) => start < shift && end >= shift + source.text.length,
  );
  return functions.slice(Math.max(innermostWrapper, 0)).map((fn) => convert(fn, move));
}

/** Turns V8's snapshots into partial coverage. What depends only on a script's text is worked out once. */
export class SnapshotConverter {
  readonly #driver: Driver;
  readonly #scripts: Scripts;
  readonly #prepared = new Map<Origin, Prepared>();

  constructor(driver: Driver, sources: Sources) {
    this.#driver = driver;
    this.#scripts = new Scripts(sources);
  }

  /** With a `testPath`, the result says which lines that file covers. */
  convert(snapshot: ScriptSnapshot, testPath: string | undefined): Partial<PartialCoverage> {
    const { origin, uncounted = [], warnings } = this.#scripts.of(snapshot);
    if (!origin) return { warnings, sources: uncounted.map(withoutCounts) };
    const { counters, script } = this.#prepared.get(origin) ?? this.#prepare(origin);

    const counted = counters.map(([source, counter]): SourceCoverage => {
      if (this.#driver !== 'ast' && testPath === undefined) return withoutCounts(source);
      const tally = counter.read(snapshot.functions);
      const tests = testPath === undefined ? [] : linesByTest(testPath, tally);
      if (this.#driver !== 'ast') return { ...withoutCounts(source), tests };
      const isOwnShape = tally.shape === source.outline?.shape;
      return { ...withoutCounts(source), tallies: [isOwnShape ? { counts: tally.counts } : tally], tests };
    });
    const ranges = (convert: typeof toDeltas): FunctionDeltas[] => onSource(snapshot.functions, origin, convert);
    const hits = this.#driver === 'v8' && origin.kind === 'same' ? ranges(toHits) : undefined;
    const scripts = this.#driver === 'ast' ? [] : [{ ...script, functions: ranges(toDeltas), hits }];
    return { warnings, sources: [...counted, ...uncounted.map(withoutCounts)], scripts };
  }

  #prepare(origin: Origin): Prepared {
    const locators = locatorsOf(origin);
    const counters = [...locators].map(([source, locate]) => {
      const outline = this.#driver === 'ast' ? source.outline : undefined;
      return [source, outline ? new RangeCounter(outline, locate) : lineCounter(source, locate)] as const;
    });
    const script =
      origin.kind === 'same'
        ? { sources: [origin.source.name] }
        : {
            sources: origin.sources.map((source) => (source && locators.has(source) ? source.name : null)),
            mapping: { lineLengths: origin.text.split('\n').map((line) => line.length), mappings: origin.map.mappings },
          };
    this.#prepared.set(origin, { counters, script });
    return { counters, script };
  }
}
