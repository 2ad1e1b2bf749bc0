import fs from 'node:fs';
import path from 'node:path';
import type { CoverageMapData, FileCoverageData } from 'istanbul-lib-coverage';
import type { Artifact } from '../../core/protocol/records.js';
import { messageOf } from '../../core/usage-error.js';
import { CounterConverter } from './instrumented.js';
import { linesByTest, type PartialCoverage, restrict, withoutCounts } from './partial.js';
import { Selector, type Snapshot } from './protocol.js';
import type { Scope } from './scope.js';
import { fromIstanbul } from './shape.js';
import type { Sources } from './sources.js';
import type { CoverageSum, ScopeSums } from './sum.js';
import { SnapshotConverter } from './v8/convert.js';

function snapshotsAt(place: string): string[] {
  if (place.endsWith('.json')) return [place];
  // No folder is made for a program that never starts Node.
  const names = fs.existsSync(place) ? fs.readdirSync(place) : [];
  return names.flatMap((name) => (name.endsWith('.json') ? path.join(place, name) : []));
}

/** Reads the coverage files that the test processes of one scope write, and adds them to its sums. */
export class ArtifactReader {
  readonly #scope: Scope;
  readonly #keepsFiles: boolean;
  readonly #sources: Sources;
  /** Chooses among the sources in a runner's own maps. */
  readonly #mapSelector: Selector;
  readonly #snapshots: SnapshotConverter;
  readonly #counters: CounterConverter | undefined;
  /** The name of the sum for snapshots. */
  readonly #snapshotKey: string;

  /** `explicit` selects by the user's own globs alone. */
  constructor(scope: Scope, keepsFiles: boolean, explicit: Sources) {
    this.#scope = scope;
    this.#keepsFiles = keepsFiles;
    this.#sources = explicit.selectedBy(scope.selection);
    this.#mapSelector = (scope.filtersMaps ? this.#sources : explicit).selector;
    this.#snapshots = new SnapshotConverter(scope.driver, this.#sources);
    this.#counters = scope.instrumenter && new CounterConverter(scope.instrumenter, this.#sources);
    this.#snapshotKey = scope.isMeasuredByRunner ? `subprocesses of ${scope.key}` : scope.key;
  }

  async read(testPath: string | undefined, artifacts: readonly Artifact[], sums: ScopeSums): Promise<void> {
    const { key, driver } = this.#scope;
    for (const { kind, path: place, ofDescendant } of artifacts) {
      if (kind !== 'v8' && kind !== 'istanbul') continue;
      sums.of(key).add({ driver, tests: testPath === undefined || ofDescendant ? [] : [testPath] });
      const sum = sums.of(kind === 'v8' ? this.#snapshotKey : key);
      for (const file of kind === 'v8' ? snapshotsAt(place) : [place]) await this.#readFile(kind, file, testPath, sum);
    }
  }

  /** Tries the pending snapshots a last time, and warns of each that is still empty. */
  async readPending(sums: ScopeSums): Promise<void> {
    if (!sums.has(this.#snapshotKey)) return;
    const sum = sums.of(this.#snapshotKey);
    for (const { file, testPath } of sum.pending.splice(0)) await this.#readFile('v8', file, testPath, sum);
    for (const { testPath = 'a closing process' } of sum.pending.splice(0)) {
      const cause = 'was killed or is still running, so its coverage is missing';
      sum.add({ warnings: [`A subprocess or thread of ${testPath} ${cause}.`] });
    }
  }

  async #readFile(
    kind: 'v8' | 'istanbul',
    file: string,
    testPath: string | undefined,
    sum: CoverageSum,
  ): Promise<void> {
    try {
      const json = fs.readFileSync(file, 'utf8');
      if (kind === 'v8' && json === '') return void sum.pending.push({ file, testPath });
      if (kind === 'istanbul') this.#addMap(JSON.parse(json), sum.tracksTests ? testPath : undefined, sum);
      else await this.#addSnapshot(JSON.parse(json), testPath, sum);
      if (!this.#keepsFiles) fs.rmSync(file, { force: true });
    } catch (error) {
      sum.add({ problems: [`The coverage of ${testPath ?? 'a closing process'} can't be read: ${messageOf(error)}.`] });
    }
  }

  async #addSnapshot(
    { scripts, counters = [] }: Snapshot,
    testPath: string | undefined,
    sum: CoverageSum,
  ): Promise<void> {
    const tracked = sum.tracksTests ? testPath : undefined;
    const limit = this.#scope.coveredBy?.[testPath ?? ''];
    const covered = limit && new Selector(limit);
    const add = (file: string, partial: Partial<PartialCoverage>): void => {
      const isWhole = !covered || covered.selects(covered.nameOf(file) ?? '');
      sum.add(isWhole ? partial : restrict(partial, (name) => covered.selects(name)));
    };
    for (const script of scripts) add(script.path, this.#snapshots.convert(script, tracked));
    for (const each of counters) add(each.path, { sources: await this.#counters?.convert(each, tracked) });
  }

  #addMap(map: CoverageMapData, testPath: string | undefined, sum: CoverageSum): void {
    for (const [file, entry] of Object.entries(map)) {
      const source = this.#sources.at(path.resolve(this.#sources.root, file));
      if (!source || !this.#mapSelector.selects(source.name)) continue;
      const data = ('data' in entry ? entry.data : entry) as FileCoverageData;
      const tests = testPath === undefined ? [] : linesByTest(testPath, fromIstanbul(data));
      sum.addMap({ ...withoutCounts(source), tests }, data);
    }
  }
}
