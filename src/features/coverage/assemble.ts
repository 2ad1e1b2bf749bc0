import libCoverage, { type CoverageSummary, type FileCoverage } from 'istanbul-lib-coverage';
import { convertWithC8, unloadedScript } from './c8/convert.js';
import { outlineByLines } from './lines.js';
import type { Portion, SourcePortion } from './partial.js';
import { reconcile } from './reconcile.js';
import type { Settings } from './settings.js';
import { emptyTally, type Shape, sizeOf, type Tally, toIstanbul } from './shape.js';
import type { Source, Sources } from './sources.js';

/** A source as the reports show it. */
export interface Covered {
  readonly source: Source;
  readonly shape: Shape;
  readonly coverage: FileCoverage;
  readonly summary: CoverageSummary;
  readonly tests: SourcePortion['tests'];
}

export function toCovered(source: Source, tally: Tally, tests: Covered['tests'] = []): Covered {
  const coverage = libCoverage.createFileCoverage(toIstanbul(source.path, tally));
  return { source, shape: tally.shape, coverage, summary: coverage.toSummary(), tests };
}

/** The real shape of a source that no test loaded, at zero. A file of types alone has none. */
export function unloadedTally(source: Source): Tally | undefined {
  const { shape } = source.outline ?? outlineByLines(source.text);
  return sizeOf(shape) > 0 ? emptyTally(shape) : undefined;
}

/** c8 gives an unloaded file its lines, but one function and one branch whatever it holds. */
function withRealShape({ shape, counts }: Tally, real: Shape): Tally {
  const zero = emptyTally({ ...real, statements: shape.statements });
  return {
    ...zero,
    counts: zero.counts.map((_, index) => (index < shape.statements.length ? Number(counts[index]) : 0)),
  };
}

/** One entry for each source of a portion, by name. A test file is no source, wherever it lies. */
export async function assemble(
  total: Portion,
  testPaths: readonly string[],
  settings: Settings,
  sources: Sources,
): Promise<Covered[]> {
  const testFiles = new Set([...total.tests, ...testPaths]);
  const entries = new Map<Source, { tallies: Tally[]; tests: Covered['tests'] }>();
  for (const { name, tallies, tests } of total.sources.filter(({ name }) => !testFiles.has(name))) {
    const source = sources.named(name) as Source;
    const withShape = ({ shape, counts }: SourcePortion['tallies'][0]): Tally => ({
      shape: shape ?? (source.outline?.shape as Shape),
      counts,
    });
    entries.set(source, { tallies: tallies.map(withShape), tests });
  }
  for (const [source, tally] of await convertWithC8(total.scripts, sources, settings.folder)) {
    entries.get(source)?.tallies.push(tally);
  }

  const unloaded = new Map<Source, Tally>();
  for (const [source, { tallies }] of entries) {
    const tally = tallies.length === 0 ? unloadedTally(source) : undefined;
    if (tally) unloaded.set(source, tally);
  }
  const scripts = total.driver === 'c8' ? [...unloaded.keys()].map(unloadedScript) : [];
  for (const [source, lines] of await convertWithC8(scripts, sources, settings.folder)) {
    unloaded.set(source, withRealShape(lines, (unloaded.get(source) as Tally).shape));
  }

  return [...entries].flatMap(([source, { tallies, tests }]) => {
    const tally = tallies.length > 0 ? reconcile(tallies) : unloaded.get(source);
    return tally ? [toCovered(source, tally, tests)] : [];
  });
}
