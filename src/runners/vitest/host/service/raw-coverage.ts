import fs from 'node:fs';
import { createRequire } from 'node:module';
import type { RawCoverage } from '../../protocol.js';

/** V8's counts for one script. Vitest adds `startOffset`, the length of its wrapper. */
interface Script {
  readonly url: string;
  readonly functions: readonly { readonly ranges: readonly { count: number }[] }[];
}

type Counts = { readonly result?: Script[] };

/** All that one project has covered in one Vite environment. The provider converts each such group by itself. */
interface Group {
  readonly project: number;
  readonly environment: string;
  counts(): Iterable<Counts>;
}

/** Merging many scripts at once is much faster than one by one, and this many fit in memory. */
const BATCH = 32;

export const environmentOf = (raw: RawCoverage): string => raw.environment ?? raw.transformMode ?? 'ssr';

export function countsOf({ coverage }: RawCoverage): Counts {
  if (typeof coverage !== 'string') return coverage;
  const counts = JSON.parse(fs.readFileSync(coverage, 'utf8'));
  fs.rmSync(coverage);
  return counts;
}

/** Reads the hosts' raw coverage, and adds up V8's counts for each script. Istanbul's are left to the provider. */
export function sumCoverage(files: readonly string[]): Group[] {
  const { mergeScriptCovs } = createRequire(import.meta.url)('@bcoe/v8-coverage');
  const merge = (scripts: Script[]): Script => ({ ...scripts[0], ...mergeScriptCovs(scripts) });
  const groups = new Map<string, Group & { scripts: Map<string, Script[]>; maps: string[] }>();
  const read = (file: string): RawCoverage => JSON.parse(fs.readFileSync(file, 'utf8'));
  for (const file of files) {
    const raw = read(file);
    const [project, environment] = [raw.project, environmentOf(raw)];
    const key = `${project} ${environment}`;
    const group = groups.get(key) ?? {
      project,
      environment,
      scripts: new Map<string, Script[]>(),
      maps: [] as string[],
      *counts() {
        if (this.scripts.size > 0) yield { result: [...this.scripts.values()].map(merge) };
        for (const map of this.maps) yield JSON.parse(fs.readFileSync(map, 'utf8'));
      },
    };
    groups.set(key, group);
    const counts = countsOf(raw);
    if (!Array.isArray(counts.result)) {
      // Istanbul's maps are too large to hold all at once.
      fs.writeFileSync(file, JSON.stringify(counts));
      group.maps.push(file);
      continue;
    }
    for (const script of counts.result) {
      const kind = `${script.url} ${'isExtendedContext' in script}`;
      const batch = [...(group.scripts.get(kind) ?? []), script];
      group.scripts.set(kind, batch.length < BATCH ? batch : [merge(batch)]);
    }
  }
  return [...groups.values()];
}
