import { type FunctionSteps, toSteps } from '../c8/range-sum.js';
import { outlineByLines, toLineSet } from '../lines.js';
import { mention, type Portion, type ScriptPortion, type SourcePortion } from '../partial.js';
import type { FunctionTake, ScriptTake } from '../protocol.js';
import type { Driver } from '../settings.js';
import { coveredLines } from '../shape.js';
import type { Source, Sources } from '../sources.js';
import { type Place, placesIn } from './locate.js';
import { Gauge } from './range-counter.js';
import { type Origin, Scripts } from './scripts.js';

interface Prepared {
  readonly gauges: readonly (readonly [Source, Gauge])[];
  readonly script: Omit<ScriptPortion, 'functions'>;
}

/** For a language that Babel can't parse, the lines that have left code in the script are the statements. */
function gaugeByLines(source: Source, place: Place): Gauge {
  const { shape, points } = outlineByLines(source.text);
  const readings = points.flatMap((point, index) => (place(point) < 0 ? [] : index));
  const statements = shape.statements.filter((_, index) => place(points[index] as (typeof points)[0]) >= 0);
  return new Gauge({ shape: { ...shape, statements }, points, readings }, place);
}

/** Ranges are moved onto the source's own text, so that those of a wrapped and a bare run of it add up. */
function stepsOf(functions: readonly FunctionTake[], origin: Origin): FunctionSteps[] {
  if (origin.kind === 'mapped') return functions.map((fn) => toSteps(fn, (offset) => offset));
  const { shift, source } = origin;
  const move = (offset: number): number => Math.min(Math.max(offset - shift, 0), source.text.length);
  const innermostWrapper = functions.findLastIndex(
    ([, , [start = 0, end = 0]]) => start < shift && end >= shift + source.text.length,
  );
  return functions.slice(Math.max(innermostWrapper, 0)).map((fn) => toSteps(fn, move));
}

/** Turns what V8 counted into portions. All that depends only on a script's text is worked out once. */
export class TakeConverter {
  readonly #driver: Driver;
  readonly #scripts: Scripts;
  readonly #prepared = new Map<Origin, Prepared>();

  constructor(driver: Driver, sources: Sources) {
    this.#driver = driver;
    this.#scripts = new Scripts(sources);
  }

  /** With a `testPath`, the portion says which lines that file covers. */
  convert(take: ScriptTake, testPath: string | undefined): Partial<Portion> {
    const { origin, uncounted = [], warnings } = this.#scripts.of(take);
    if (!origin) return { warnings, sources: uncounted.map(mention) };
    const { gauges, script } = this.#prepared.get(origin) ?? this.#prepare(origin);

    const counted = gauges.map(([source, gauge]): SourcePortion => {
      if (this.#driver === 'c8' && testPath === undefined) return mention(source);
      const tally = gauge.read(take.functions);
      const tests = testPath === undefined ? [] : [[testPath, toLineSet(coveredLines(tally))] as const];
      if (this.#driver === 'c8') return { ...mention(source), tests };
      const isOwnShape = tally.shape === source.outline?.shape;
      return { ...mention(source), tallies: [isOwnShape ? { counts: tally.counts } : tally], tests };
    });
    const scripts = this.#driver === 'c8' ? [{ ...script, functions: stepsOf(take.functions, origin) }] : [];
    return { warnings, sources: [...counted, ...uncounted.map(mention)], scripts };
  }

  #prepare(origin: Origin): Prepared {
    const places = placesIn(origin);
    const gauges = [...places].map(([source, place]) => {
      const outline = this.#driver === 'ast' ? source.outline : undefined;
      return [source, outline ? new Gauge(outline, place) : gaugeByLines(source, place)] as const;
    });
    const script =
      origin.kind === 'same'
        ? { sources: [origin.source.name] }
        : {
            sources: origin.sources.map((source) => (source && places.has(source) ? source.name : null)),
            mapping: { lineLengths: origin.text.split('\n').map((line) => line.length), mappings: origin.map.mappings },
          };
    this.#prepared.set(origin, { gauges, script });
    return { gauges, script };
  }
}
