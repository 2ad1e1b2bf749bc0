// Turns the counters of code that nyc's instrumenter has rewritten into the coverage of its sources.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { CoverageMap, FileCoverageData } from 'istanbul-lib-coverage';
import type { Instrumenter } from '../../core/coverage-policy.js';
import { sumOf } from './lists.js';
import { linesByTest, type SourceCoverage, withoutCounts } from './partial.js';
import type { CounterSnapshot } from './protocol.js';
import { fromIstanbul, mapCounts, type Shape } from './shape.js';
import type { Source, Sources } from './sources.js';

/** A source of an instrumented script. For each count of its shape, `counters` has the indexes of those that add up to it. */
interface Projection {
  readonly source: Source;
  readonly shape: Shape;
  readonly counters: readonly (readonly number[])[];
}

/** Before nyc 15, the result is an object with the map in it. */
type Remapped = CoverageMap | { map: CoverageMap };

export class CounterConverter {
  readonly #instrumenter: Instrumenter;
  readonly #sources: Sources;
  readonly #projections = new Map<string, Projection[]>();

  constructor(instrumenter: Instrumenter, sources: Sources) {
    this.#instrumenter = instrumenter;
    this.#sources = sources;
  }

  /** With a `testPath`, the result says which lines that file covers. */
  async convert({ map, counts }: CounterSnapshot, testPath: string | undefined): Promise<SourceCoverage[]> {
    const projections = this.#projections.get(map) ?? (await this.#project(JSON.parse(fs.readFileSync(map, 'utf8'))));
    this.#projections.set(map, projections);
    return projections.map(({ source, shape, counters }) => {
      const tally = { shape, counts: counters.map((indexes) => sumOf(indexes, (index) => counts[index] ?? 0)) };
      return {
        ...withoutCounts(source),
        tallies: [tally],
        tests: testPath === undefined ? [] : linesByTest(testPath, tally),
      };
    });
  }

  /**
   * Following a source map is slow, so it is done once for each script. Each count is replaced by its index as text,
   * and as the library adds up the counts that land on one place, it joins those texts.
   */
  async #project(script: FileCoverageData): Promise<Projection[]> {
    let next = 0;
    const labelled = mapCounts(script, () => `${next++},` as never);
    const files = 'inputSourceMap' in script ? await this.#remap(labelled) : [labelled];
    return files.flatMap((file) => {
      const source = this.#sources.at(path.resolve(this.#sources.root, file.path));
      const { selector } = this.#sources;
      if (!source || !selector.countsOriginal(source.name, selector.nameOf(script.path))) return [];
      const labels: number[][] = [];
      const numbered = mapCounts(file, (label) => labels.push(String(label).split(',').slice(0, -1).map(Number)) - 1);
      const { shape, counts } = fromIstanbul(numbered);
      return { source, shape, counters: counts.map((index) => labels[index] ?? []) };
    });
  }

  async #remap(script: FileCoverageData): Promise<FileCoverageData[]> {
    const require = createRequire(path.join(this.#instrumenter.nyc, 'package.json'));
    const map = require('istanbul-lib-coverage').createCoverageMap({ [script.path]: script });
    const remapped: Remapped = await require('istanbul-lib-source-maps').createSourceMapStore().transformCoverage(map);
    const result = 'map' in remapped ? remapped.map : remapped;
    return result.files().map((file) => result.fileCoverageFor(file).data);
  }
}
