import libCoverage, { type CoverageSummary, type FileCoverage } from 'istanbul-lib-coverage';
import { groupBy } from '../../core/group-by.js';
import { compareText } from '../../core/summary.js';
import { convertWithC8, unloadedScript } from './c8/convert.js';
import { outlineByLines } from './lines.js';
import type { PartialCoverage, SourceCoverage } from './partial.js';
import { reconcile } from './reconcile.js';
import { emptyTally, type Shape, sizeOf, type Tally, toIstanbul } from './shape.js';
import type { Source, Sources } from './sources.js';
import { nodeTally } from './v8/node-figures.js';

/** A source as the reports show it. */
export interface CoveredFile {
  readonly source: Source;
  readonly shape: Shape;
  readonly counts: Tally['counts'];
  /** No test loaded it, so its shape is only a stand-in for that of a run. */
  readonly isUnloaded: boolean;
  readonly coverage: FileCoverage;
  readonly summary: CoverageSummary;
  readonly tests: SourceCoverage['tests'];
}

export function toCoveredFile(
  source: Source,
  tally: Tally,
  tests: CoveredFile['tests'] = [],
  isUnloaded = false,
): CoveredFile {
  const coverage = libCoverage.createFileCoverage(toIstanbul(source.path, tally));
  return { source, ...tally, isUnloaded, coverage, summary: coverage.toSummary(), tests };
}

/** Zero counts for a source that no test loaded, or `undefined` for one that holds only types. */
export function unloadedTally(source: Source): Tally | undefined {
  const { shape } = source.outline ?? outlineByLines(source.text);
  return sizeOf(shape) > 0 ? emptyTally(shape) : undefined;
}

/** c8 gives an unloaded file its lines, but one function and one branch whatever it holds. */
function withRealShape({ shape, counts }: Tally, real: Shape): Tally {
  const zero = emptyTally({ ...real, statements: shape.statements });
  const lines = shape.statements.length;
  return { ...zero, counts: [...counts.slice(0, lines), ...zero.counts.slice(lines)] };
}

/** The tallies of the ranges in a part, by the converter of its driver. */
async function convertRanges(
  { scripts }: PartialCoverage,
  folder: string,
  sources: Sources,
): Promise<[Source, Tally][]> {
  const byNode = scripts.flatMap((script): [Source, Tally][] => {
    const source = script.hits && sources.named(script.sources[0] ?? '');
    return source ? [[source, nodeTally(source.text, script)]] : [];
  });
  return [
    ...byNode,
    ...(await convertWithC8(
      scripts.filter((script) => !script.hits),
      sources,
      folder,
    )),
  ];
}

async function unloadedTallies(
  unloaded: readonly Source[],
  part: PartialCoverage,
  folder: string,
  sources: Sources,
): Promise<Map<Source, Tally | undefined>> {
  const byC8 = (some: readonly Source[]) => convertWithC8(some.map(unloadedScript), sources, folder);
  if (part.driver === 'c8' && part.followsTool) return new Map(await byC8(unloaded));
  const tallies = new Map(unloaded.map((source) => [source, unloadedTally(source)]));
  for (const [source, lines] of await byC8(part.driver === 'ast' ? [] : unloaded.filter((each) => tallies.get(each)))) {
    tallies.set(source, withRealShape(lines, (tallies.get(source) as Tally).shape));
  }
  return tallies;
}

/** One entry for each source of a part, sorted by name. A test file is one only where the project's tool says so. */
export async function assemble(
  part: PartialCoverage,
  testPaths: ReadonlySet<string>,
  folder: string,
  sources: Sources,
): Promise<CoveredFile[]> {
  const entries = new Map<Source, { tallies: Tally[]; tests: CoveredFile['tests'] }>();
  for (const { name, tallies, tests } of part.sources) {
    // A tally with a shape of its own comes from a runner's map.
    if (testPaths.has(name) && !part.followsTool && !tallies.some(({ shape }) => shape)) continue;
    const source = sources.named(name) as Source;
    const shaped = tallies.map(({ shape, counts }) => ({ shape: shape ?? (source.outline?.shape as Shape), counts }));
    entries.set(source, { tallies: shaped, tests });
  }
  for (const [source, tally] of await convertRanges(part, folder, sources)) entries.get(source)?.tallies.push(tally);

  const uncounted = [...entries].flatMap(([source, { tallies }]) => (tallies.length === 0 ? source : []));
  const unloaded = await unloadedTallies(uncounted, part, folder, sources);
  return [...entries].flatMap(([source, { tallies, tests }]) => {
    const tally = tallies.length > 0 ? reconcile(tallies) : unloaded.get(source);
    return tally ? [toCoveredFile(source, tally, tests, tallies.length === 0)] : [];
  });
}

/** The files of all parts as one report, sorted by name. */
export function combine(parts: readonly (readonly CoveredFile[])[]): CoveredFile[] {
  const combined = [...groupBy(parts.flat(), ({ source }) => source)].map(([source, all]) => {
    const loaded = all.filter(({ isUnloaded }) => !isUnloaded);
    if (loaded.length < 2) return (loaded[0] ?? all[0]) as CoveredFile;
    return toCoveredFile(
      source,
      reconcile(loaded),
      loaded.flatMap(({ tests }) => tests),
    );
  });
  return combined.sort((a, b) => compareText(a.source.name, b.source.name));
}
