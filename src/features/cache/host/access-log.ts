import type { RunMessage } from '../../../core/protocol/records.js';
import type { Doubt, Inputs } from '../protocol.js';
import type { Sighting, Sink } from './access.js';
import type { Heritage } from './inherited-inputs.js';

/** Gathers the sightings of the current file. */
export class Tally {
  readonly #heritage: Heritage | undefined;
  #seen = new Set<Sighting>();
  /** These hold for the whole process. */
  readonly #missing = new Set<string>();
  readonly #threads = { s: new Set<string>(), f: new Set<string>() };

  /** A process that runs one file has no heritage. */
  constructor(heritage: Heritage | undefined) {
    this.#heritage = heritage;
  }

  beginFile(file: RunMessage): void {
    this.#heritage?.beginFile(file);
  }

  readonly add: Sink = (sighting, lasting) => {
    if (this.#keep(sighting)) this.#heritage?.charge(sighting, lasting);
  };

  addFromThread(sighting: Sighting): void {
    if (this.#keep(sighting)) this.#heritage?.chargeUntraced(sighting);
  }

  addWay(module: string, way: readonly Sighting[]): void {
    const inputs = way.filter((sighting) => this.#keep(sighting));
    this.#heritage?.resolved(module, inputs);
  }

  /** All since the last call. */
  take(): Inputs {
    const seen = this.#seen;
    this.#seen = new Set();
    const lenders = this.#heritage?.bequeath(seen);
    if ([...this.#threads.s].some((id) => !this.#threads.f.has(id))) seen.add('dthread');
    const lists: Record<string, string[]> = { r: [], l: [], p: [], w: [], e: [], d: [] };
    for (const sighting of seen) lists[sighting.charAt(0)]?.push(sighting.slice(1));
    const { r: files = [], l: folders, p = [], w: written, e: env, d } = lists;
    const probed = p.filter((file) => !seen.has(`r${file}`));
    const missing = [...this.#missing].filter((file) =>
      ['r', 'l', 'p'].some((as) => seen.has((as + file) as Sighting)),
    );
    return { source: 'recorded', files, folders, probed, missing, written, env, lenders, doubts: d as Doubt[] };
  }

  /** Whether it is something that a later file can inherit. */
  #keep(sighting: Sighting): boolean {
    const kind = sighting.charAt(0);
    if (kind === 'm') this.#missing.add(sighting.slice(1));
    else if (kind === 's' || kind === 'f') this.#threads[kind].add(sighting.slice(1));
    else this.#seen.add(sighting);
    return 'rlped'.includes(kind);
  }
}
