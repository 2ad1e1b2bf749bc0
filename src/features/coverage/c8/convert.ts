import fs from 'node:fs';
import type { Profiler } from 'node:inspector';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CoverageMap, FileCoverage } from 'istanbul-lib-coverage';
import type { ScriptCoverage } from '../partial.js';
import { fromIstanbul, type Tally } from '../shape.js';
import type { Source, Sources } from '../sources.js';
import { type FunctionDeltas, triples } from './range-sum.js';

type FunctionCoverage = Profiler.FunctionCoverage;
type C8Report = new (options: object) => { getCoverageMapFromAllCoverageFiles(): Promise<CoverageMap> };
type C8 = { Report: C8Report; mergeFunctionCovs(all: FunctionCoverage[]): FunctionCoverage };

const require = createRequire(import.meta.url);

export function loadC8(): C8 {
  return { ...require('c8'), ...require('@bcoe/v8-coverage') };
}

/** What c8 would have after merging the snapshots behind these deltas all at once. */
function toCoverage([functionName, isBlockCoverage, deltas]: FunctionDeltas, c8: C8): FunctionCoverage {
  const ranges = triples(deltas).map(([startOffset, endOffset, count]) => ({ startOffset, endOffset, count }));
  const own = ranges[0] as Profiler.CoverageRange;
  const parts = ranges.map((range) => (range === own ? [own] : [{ ...own, count: 0 }, range]));
  return c8.mergeFunctionCovs(parts.map((part) => ({ functionName, isBlockCoverage, ranges: part })));
}

/** The script for a source that no test loaded. c8 zeroes every line where the one function has this name. */
export function unloadedScript(source: Source): ScriptCoverage {
  return { sources: [source.name], functions: [['(empty-report)', true, [0, source.text.length, 0]]] };
}

/**
 * Has c8 convert each script. It is given copies in `folder`, in the layout of `NODE_V8_COVERAGE`, so that it neither
 * merges two texts of one file nor follows a path that a blob or a broken source map names.
 */
export async function convertWithC8(
  scripts: readonly ScriptCoverage[],
  sources: Sources,
  folder: string,
): Promise<[Source, Tally][]> {
  if (scripts.length === 0) return [];
  const c8 = loadC8();
  const copies = new Map<string, Source>();
  const maps: Record<string, object> = {};
  const tempDirectory = path.join(fs.mkdtempSync(path.join(folder, 'c8-')), 'ranges');
  fs.mkdirSync(tempDirectory);

  const result = scripts.map(({ sources: names, mapping, functions }, number) => {
    const file = path.join(tempDirectory, `../${number}.js`);
    const originals = names.map((name, index) => {
      const source = name === null ? undefined : sources.named(name);
      const copy = mapping ? `${file}.${index}.js` : file;
      if (source) copies.set(copy, source);
      return { url: pathToFileURL(copy).href, text: source?.text ?? '' };
    });
    const url = pathToFileURL(file).href;
    if (mapping) {
      const contents = { sources: originals.map(({ url }) => url), sourcesContent: originals.map(({ text }) => text) };
      const data = { version: 3, names: [], mappings: mapping.mappings, ...contents };
      maps[url] = { lineLengths: mapping.lineLengths, data };
    } else {
      fs.writeFileSync(file, originals[0]?.text.replaceAll('sourceMappingURL', 'sourceMapping___') ?? '');
    }
    return { scriptId: String(number), url, functions: functions.map((deltas) => toCoverage(deltas, c8)) };
  });
  fs.writeFileSync(path.join(tempDirectory, 'all.json'), JSON.stringify({ result, 'source-map-cache': maps }));

  const everything = { include: [], exclude: [], extension: ['.js'], allowExternal: true, excludeNodeModules: false };
  const report = new c8.Report({ ...everything, tempDirectory, resolve: '', wrapperLength: 0 });
  const map = await report.getCoverageMapFromAllCoverageFiles();
  // Two builds of one source have different branches, and c8 has the library merge those.
  const merged = new Map<Source, FileCoverage>();
  for (const [copy, source] of copies) {
    if (!map.data[copy]) throw new Error(`c8 could not convert the coverage of ${source.name}.`);
    if (merged.has(source)) merged.get(source)?.merge(map.fileCoverageFor(copy));
    else merged.set(source, map.fileCoverageFor(copy));
  }
  return [...merged].map(([source, { data }]) => [source, fromIstanbul(data)]);
}
