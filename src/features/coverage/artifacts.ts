import fs from 'node:fs';
import path from 'node:path';
import type { CoverageMapData, FileCoverageData } from 'istanbul-lib-coverage';
import type { Artifact } from '../../core/protocol/records.js';
import { messageOf } from '../../core/usage-error.js';
import { toLineSet } from './lines.js';
import { mention } from './partial.js';
import type { Take } from './protocol.js';
import type { Settings } from './settings.js';
import { coveredLines, fromIstanbul } from './shape.js';
import type { Sources } from './sources.js';
import type { Ledger } from './sum.js';
import { TakeConverter } from './v8/convert.js';

/** A take that a subprocess or thread had not yet written when its test file ended. */
export interface Straggler {
  readonly file: string;
  readonly testPath: string | undefined;
}

export interface Destination {
  readonly ledger: Ledger;
  readonly stragglers: Straggler[];
  readonly attributes: boolean;
}

function filesAt(place: string): string[] {
  const stats = fs.statSync(place, { throwIfNoEntry: false });
  // No folder is made for a program that never starts Node.
  if (!stats) return place.endsWith('.json') ? [place] : [];
  if (!stats.isDirectory()) return [place];
  return fs.readdirSync(place).flatMap((name) => (name.endsWith('.json') ? path.join(place, name) : []));
}

/** Reads artifacts into a ledger. */
export class Intake {
  readonly #settings: Settings;
  readonly #sources: Sources;
  readonly #converter: TakeConverter;

  constructor(settings: Settings, sources: Sources) {
    this.#settings = settings;
    this.#sources = sources;
    this.#converter = new TakeConverter(settings.driver, sources);
  }

  read(testPath: string | undefined, artifacts: readonly Artifact[], into: Destination): void {
    for (const { kind, path: place, ofDescendant } of artifacts) {
      if (kind !== 'v8' && kind !== 'istanbul') continue;
      if (testPath !== undefined && !ofDescendant) into.ledger.add({ tests: [testPath] });
      for (const file of kind === 'v8' ? filesAt(place) : [place]) this.#readFile(kind, { file, testPath }, into);
    }
  }

  /** Gives the stragglers their last chance, and names the test file of each that is still not there. */
  settle(into: Destination): void {
    for (const straggler of into.stragglers.splice(0)) this.#readFile('v8', straggler, into);
    const warnings = into.stragglers
      .splice(0)
      .map(
        ({ testPath }) =>
          `A subprocess or thread of ${testPath ?? 'a closing process'} was killed or is still running, so its coverage is missing.`,
      );
    into.ledger.add({ warnings });
  }

  #readFile(kind: 'v8' | 'istanbul', { file, testPath }: Straggler, into: Destination): void {
    const attributed = into.attributes ? testPath : undefined;
    try {
      const json = fs.readFileSync(file, 'utf8');
      if (kind === 'v8' && json === '') {
        into.stragglers.push({ file, testPath });
        return;
      }
      if (kind === 'istanbul') this.#addMap(JSON.parse(json), attributed, into.ledger);
      else
        for (const script of (JSON.parse(json) as Take).scripts)
          into.ledger.add(this.#converter.convert(script, attributed));
      if (!this.#settings.keepsArtifacts) fs.rmSync(file, { force: true });
    } catch (error) {
      into.ledger.add({
        problems: [`The coverage of ${testPath ?? 'a closing process'} can't be read: ${messageOf(error)}.`],
      });
    }
  }

  #addMap(map: CoverageMapData, testPath: string | undefined, ledger: Ledger): void {
    for (const [file, entry] of Object.entries(map)) {
      const source = this.#sources.at(path.resolve(this.#sources.root, file));
      if (!source || !this.#sources.selector.selects(source.name)) continue;
      const tally = fromIstanbul(('data' in entry ? entry.data : entry) as FileCoverageData);
      const lines = coveredLines(tally);
      const tests = testPath === undefined || lines.length === 0 ? [] : [[testPath, toLineSet(lines)] as const];
      ledger.add({ sources: [{ ...mention(source), tallies: [tally], tests }] });
    }
  }
}
