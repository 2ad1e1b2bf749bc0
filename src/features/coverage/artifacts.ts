import fs from 'node:fs';
import path from 'node:path';
import type { CoverageMapData, FileCoverageData } from 'istanbul-lib-coverage';
import type { Artifact } from '../../core/protocol/records.js';
import { messageOf } from '../../core/usage-error.js';
import { toLineSet } from './lines.js';
import { withoutCounts } from './partial.js';
import type { Snapshot } from './protocol.js';
import type { Settings } from './settings.js';
import { coveredLines, fromIstanbul } from './shape.js';
import type { Sources } from './sources.js';
import type { CoverageSum } from './sum.js';
import { SnapshotConverter } from './v8/convert.js';

function snapshotsAt(place: string): string[] {
  if (place.endsWith('.json')) return [place];
  // No folder is made for a program that never starts Node.
  const names = fs.existsSync(place) ? fs.readdirSync(place) : [];
  return names.flatMap((name) => (name.endsWith('.json') ? path.join(place, name) : []));
}

/** Reads the coverage files that test processes write, and adds them to a sum. */
export class ArtifactReader {
  readonly #keepsFiles: boolean;
  readonly #sources: Sources;
  readonly #converter: SnapshotConverter;

  constructor({ driver, keepsArtifacts }: Pick<Settings, 'driver' | 'keepsArtifacts'>, sources: Sources) {
    this.#keepsFiles = keepsArtifacts;
    this.#sources = sources;
    this.#converter = new SnapshotConverter(driver, sources);
  }

  read(testPath: string | undefined, artifacts: readonly Artifact[], sum: CoverageSum): void {
    for (const { kind, path: place, ofDescendant } of artifacts) {
      if (kind !== 'v8' && kind !== 'istanbul') continue;
      if (testPath !== undefined && !ofDescendant) sum.add({ tests: [testPath] });
      for (const file of kind === 'v8' ? snapshotsAt(place) : [place]) this.#readFile(kind, file, testPath, sum);
    }
  }

  /** Tries the pending snapshots a last time, and warns of each that is still empty. */
  readPending(sum: CoverageSum): void {
    for (const { file, testPath } of sum.pending.splice(0)) this.#readFile('v8', file, testPath, sum);
    for (const { testPath = 'a closing process' } of sum.pending.splice(0)) {
      const warning = `A subprocess or thread of ${testPath} was killed or is still running, so its coverage is missing.`;
      sum.add({ warnings: [warning] });
    }
  }

  #readFile(kind: 'v8' | 'istanbul', file: string, testPath: string | undefined, sum: CoverageSum): void {
    const tracked = sum.tracksTests ? testPath : undefined;
    try {
      const json = fs.readFileSync(file, 'utf8');
      if (kind === 'v8' && json === '') return void sum.pending.push({ file, testPath });
      if (kind === 'istanbul') this.#addMap(JSON.parse(json), tracked, sum);
      else for (const each of (JSON.parse(json) as Snapshot).scripts) sum.add(this.#converter.convert(each, tracked));
      if (!this.#keepsFiles) fs.rmSync(file, { force: true });
    } catch (error) {
      sum.add({ problems: [`The coverage of ${testPath ?? 'a closing process'} can't be read: ${messageOf(error)}.`] });
    }
  }

  #addMap(map: CoverageMapData, testPath: string | undefined, sum: CoverageSum): void {
    for (const [file, entry] of Object.entries(map)) {
      const source = this.#sources.at(path.resolve(this.#sources.root, file));
      if (!source || !this.#sources.selector.selects(source.name)) continue;
      const data = ('data' in entry ? entry.data : entry) as FileCoverageData;
      const lines = testPath === undefined ? [] : coveredLines(fromIstanbul(data));
      const tests = testPath === undefined || lines.length === 0 ? [] : [[testPath, toLineSet(lines)] as const];
      sum.addMap({ ...withoutCounts(source), tests }, data);
    }
  }
}
