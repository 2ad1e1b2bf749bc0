import libCoverage, { type CoverageSummary, type FileCoverage } from 'istanbul-lib-coverage';
import { convertWithC8, unloadedScript } from './c8/convert.js';
import { outlineByLines } from './lines.js';
import type { PartialCoverage, SourceCoverage } from './partial.js';
import { reconcile } from './reconcile.js';
import { emptyTally, type Shape, sizeOf, type Tally, toIstanbul } from './shape.js';
import type { Source, Sources } from './sources.js';

/** A source as the reports show it. */
export interface CoveredFile {
  readonly source: Source;
  readonly shape: Shape;
  readonly coverage: FileCoverage;
  readonly summary: CoverageSummary;
  readonly tests: SourceCoverage['tests'];
}

export function toCoveredFile(source: Source, tally: Tally, tests: CoveredFile['tests'] = []): CoveredFile {
  const coverage = libCoverage.createFileCoverage(toIstanbul(source.path, tally));
  return { source, shape: tally.shape, coverage, summary: coverage.toSummary(), tests };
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

/** One entry for each covered source, sorted by name. A test file is no source, wherever it lies. */
export async function assemble(
  total: PartialCoverage,
  testPaths: readonly string[],
  folder: string,
  sources: Sources,
): Promise<CoveredFile[]> {
  const testFiles = new Set([...total.tests, ...testPaths]);
  const entries = new Map<Source, { tallies: Tally[]; tests: CoveredFile['tests'] }>();
  for (const { name, tallies, tests } of total.sources.filter(({ name }) => !testFiles.has(name))) {
    const source = sources.named(name) as Source;
    const shaped = tallies.map(({ shape, counts }) => ({ shape: shape ?? (source.outline?.shape as Shape), counts }));
    entries.set(source, { tallies: shaped, tests });
  }
  for (const [source, tally] of await convertWithC8(total.scripts, sources, folder)) {
    entries.get(source)?.tallies.push(tally);
  }

  const unloaded = new Map<Source, Tally>();
  for (const [source, { tallies }] of entries) {
    const tally = tallies.length === 0 ? unloadedTally(source) : undefined;
    if (tally) unloaded.set(source, tally);
  }
  const scripts = total.driver === 'c8' ? [...unloaded.keys()].map(unloadedScript) : [];
  for (const [source, lines] of await convertWithC8(scripts, sources, folder)) {
    unloaded.set(source, withRealShape(lines, (unloaded.get(source) as Tally).shape));
  }

  return [...entries].flatMap(([source, { tallies, tests }]) => {
    const tally = tallies.length > 0 ? reconcile(tallies) : unloaded.get(source);
    return tally ? [toCoveredFile(source, tally, tests)] : [];
  });
}
