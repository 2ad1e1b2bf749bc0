import type { ChildRecord } from '../core/protocol/records.js';

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const isName = (value: unknown): boolean => Array.isArray(value) && value.every((part) => typeof part === 'string');
const hasMessage = (value: unknown): boolean => isObject(value) && typeof value.message === 'string';

const SHAPES: Readonly<Record<ChildRecord['type'], (record: Fields) => boolean>> = {
  'test-start': ({ name }) => isName(name),
  'test-end': ({ test }) =>
    isObject(test) &&
    isName(test.name) &&
    ['passed', 'failed', 'skipped', 'todo'].includes(test.outcome as string) &&
    (test.error === undefined || hasMessage(test.error)),
  alive: ({ left }) => left === undefined || isName(left),
  error: ({ error }) => hasMessage(error),
  note: ({ note }) => hasMessage(note),
  artifact: ({ artifact }) => isObject(artifact) && typeof artifact.path === 'string',
  unsettled: ({ files }) => isName(files),
  'file-end': ({ reusable }) => typeof reusable === 'boolean',
};

function parseRecord(line: string): ChildRecord | undefined {
  try {
    const record: unknown = JSON.parse(line);
    return isObject(record) &&
      Object.hasOwn(SHAPES, String(record.type)) &&
      SHAPES[record.type as ChildRecord['type']](record)
      ? (record as ChildRecord)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Splits a child's bytes into records, wherever the chunks were cut. */
export class RecordReader {
  #partial: Buffer[] = [];

  /** The records that this chunk completes, with `undefined` for each line that is no record. */
  push(bytes: Buffer): (ChildRecord | undefined)[] {
    const end = bytes.lastIndexOf(0x0a) + 1;
    const lines = end > 0 ? Buffer.concat([...this.#partial.splice(0), bytes.subarray(0, end - 1)]) : undefined;
    if (end < bytes.length) this.#partial.push(Buffer.from(bytes.subarray(end)));
    return lines?.toString().split('\n').map(parseRecord) ?? [];
  }

  get isCutOff(): boolean {
    return this.#partial.length > 0;
  }
}
