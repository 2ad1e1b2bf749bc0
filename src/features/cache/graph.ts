import type { Observation, Observations } from './observations.js';
import { fromRanges, toRanges } from './ranges.js';
import { type FileRecord, RecordStore } from './record-store.js';

export interface GraphRecord extends FileRecord {
  /** A hash of the settings that decide what the suite's files load. */
  readonly outline: string;
  /** A hash of the filters that chose among the file's tests. Empty for a run of the whole file. */
  readonly narrowing: string;
}

/** By file id: what each file used of the project when it last ran, whatever its outcome. */
export type InputGraph = RecordStore<GraphRecord>;

export function readInputGraph(root: string): InputGraph {
  return new RecordStore(root, 'inputs.jsonl');
}

type RunScope = Pick<GraphRecord, 'outline' | 'narrowing'>;

export interface RanFile extends Pick<GraphRecord, 'path' | 'outline' | 'narrowing'> {
  readonly id: string;
  /** Absent where the file's process reported no inputs. */
  readonly observation?: Observation;
}

/** Whether a record holds for a run. That of a whole file holds for some of its tests, but not the reverse. */
export function appliesTo(record: GraphRecord, { outline, narrowing }: RunScope): boolean {
  return record.outline === outline && (record.narrowing === '' || record.narrowing === narrowing);
}

export function updateInputGraph(graph: InputGraph, observations: Observations, files: readonly RanFile[]): void {
  for (const { id, path, outline, narrowing, observation } of files) {
    const earlier = graph.entries.get(id);
    const whole = narrowing && earlier?.outline === outline && earlier.narrowing === '' ? earlier : undefined;
    if (!observation) {
      if (!whole) graph.entries.delete(id);
      continue;
    }
    // The tests that did not run keep their recorded inputs, even those that are out of date by now.
    const kept = fromRanges(whole?.facts ?? []);
    const known = new Set(kept.map((at) => graph.facts[at]?.input));
    const found = observations.facts(observation).filter(({ input, isExternal }) => !isExternal && !known.has(input));
    graph.entries.set(id, {
      ...{ path, outline, narrowing: whole ? '' : narrowing, source: observation.source },
      doubts: [...new Set([...(whole?.doubts ?? []), ...observation.doubts])],
      facts: toRanges([...kept, ...found.map((fact) => graph.place(fact))]),
    });
  }
  graph.prune(new Set(files.map((file) => file.path)));
  graph.write();
}
