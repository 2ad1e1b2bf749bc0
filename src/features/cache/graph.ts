import type { Observation, Observations } from './observations.js';
import { fromRanges, toRanges } from './ranges.js';
import { type FileRecord, Records } from './record-store.js';

export interface GraphRecord extends FileRecord {
  readonly outline: string;
  /** Empty for a run of the whole file. */
  readonly narrowing: string;
}

/** By file id: what each file used of the project when it last ran, whatever its outcome. */
export type Graph = Records<GraphRecord>;

export function readGraph(root: string): Graph {
  return new Records(root, 'inputs.jsonl');
}

export interface RanFile extends Pick<GraphRecord, 'path' | 'outline' | 'narrowing'> {
  readonly id: string;
  /** Absent where its process handed nothing over. */
  readonly observation?: Observation;
}

/** A record of a whole file serves a run of some of its tests, but not the other way round. */
export function serves(record: GraphRecord, { outline, narrowing }: Pick<RanFile, 'outline' | 'narrowing'>): boolean {
  return record.outline === outline && (record.narrowing === '' || record.narrowing === narrowing);
}

export function updateGraph(graph: Graph, observations: Observations, files: readonly RanFile[]): void {
  for (const { id, path, outline, narrowing, observation } of files) {
    const earlier = graph.entries.get(id);
    const whole = narrowing && earlier?.outline === outline && earlier.narrowing === '' ? earlier : undefined;
    if (!observation) {
      if (!whole) graph.entries.delete(id);
      continue;
    }
    // The tests that did not run keep the facts that they had, also those that are out of date by now.
    const kept = fromRanges(whole?.facts ?? []);
    const known = new Set(kept.map((at) => graph.facts[at]?.input));
    const found = observations.findings(observation).filter(({ input, isAmbient }) => !isAmbient && !known.has(input));
    graph.entries.set(id, {
      ...{ path, outline, narrowing: whole ? '' : narrowing, source: observation.source },
      doubts: [...new Set([...(whole?.doubts ?? []), ...observation.doubts])],
      facts: toRanges([...kept, ...found.map((fact) => graph.place(fact))]),
    });
  }
  graph.prune(new Set(files.map((file) => file.path)));
  graph.write();
}
