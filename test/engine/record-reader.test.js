import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { RecordReader } from '#src/engine/record-reader.js';

const records = fc.array(fc.array(fc.string({ unit: 'binary' })).map((name) => ({ type: 'test-start', name })));
const encode = (list) => Buffer.from(list.map((record) => `${JSON.stringify(record)}\n`).join(''));

test('records come out whole, wherever the bytes were cut', () => {
  const property = fc.property(records, fc.infiniteStream(fc.integer({ min: 1, max: 40 })), (list, sizes) => {
    const [bytes, reader, read] = [encode(list), new RecordReader(), []];
    for (let at = 0; at < bytes.length; ) {
      const end = at + sizes.next().value;
      read.push(...reader.push(bytes.subarray(at, end)));
      at = end;
    }
    assert.deepEqual(read, list);
    assert.equal(reader.isCutOff, false);
  });
  fc.assert(property, { seed: 1 });
});

test('a line that is no record, and a last line with no end, are both noticed', () => {
  const reader = new RecordReader();
  const lines = ['null', '{"type":"constructor"}', '{"type":"test-end","test":{"name":[],"outcome":"fine"}}', '{"ty'];
  assert.deepEqual(reader.push(Buffer.from(lines.join('\n'))), [undefined, undefined, undefined]);
  assert.equal(reader.isCutOff, true);
});
