import type { ChildRecord } from '../core/protocol/records.js';
import { snapshotCounts, testOutcome } from '../storage/result-shape.js';
import * as is from '../storage/shape.js';

const names = is.array(is.string);
const numbers = is.array(is.integer());
const hasMessage = is.object({ message: is.string });

/** For each type of record, the fields that the engine can't do without. */
const SHAPES: Readonly<Record<ChildRecord['type'], is.Shape<unknown>>> = {
  'test-start': is.object({ name: names }),
  'test-end': is.object({ test: is.object({ name: names, outcome: testOutcome, error: is.optional(hasMessage) }) }),
  alive: is.object({ left: is.optional(names) }),
  error: is.object({ error: hasMessage }),
  note: is.object({ note: hasMessage }),
  artifact: is.object({ artifact: is.object({ path: is.string }) }),
  outline: is.object({ outline: is.object({ tests: is.array(names), selected: numbers, missedLines: numbers }) }),
  snapshots: is.object({ counts: snapshotCounts }),
  'snapshot-use': is.object({ use: is.object({ names, unchecked: names, needsWrite: is.boolean }) }),
  unsettled: is.object({ files: names }),
  'file-end': is.object({ reusable: is.boolean }),
};
const hasType = is.object({ type: is.oneOf(...(Object.keys(SHAPES) as ChildRecord['type'][])) });
const isRecord = (value: unknown): value is ChildRecord => hasType(value) && SHAPES[value.type](value);

/** Splits a child's bytes into records, wherever the chunks were cut. */
export class RecordReader {
  #partial: Buffer[] = [];

  /** Returns the records that these bytes complete, with `undefined` for each line that is no record. */
  push(bytes: Buffer): (ChildRecord | undefined)[] {
    const end = bytes.lastIndexOf(0x0a) + 1;
    const lines = end > 0 ? Buffer.concat([...this.#partial.splice(0), bytes.subarray(0, end - 1)]) : undefined;
    if (end < bytes.length) this.#partial.push(Buffer.from(bytes.subarray(end)));
    return (lines?.toString().split('\n') ?? []).map((line) => is.parseAs(isRecord, line));
  }

  get isCutOff(): boolean {
    return this.#partial.length > 0;
  }
}
