import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import zlib from 'node:zlib';
import { unstartedResult } from '#src/core/results.js';
import { openBlob, readBody, writeBlob } from '#src/features/shards/blob.js';
import { findBlobs } from '#src/features/shards/find-blobs.js';
import { planDigest } from '#src/features/shards/fingerprint.js';
import { MergedResults } from '#src/features/shards/merged-results.js';
import { sandbox } from '../../support/sandbox.js';

const LABEL = { index: 1, count: 1, plan: planDigest(['a']), options: 'o', split: 's', tests: 't' };
const passed = (id, path = id) => unstartedResult({ id, path, suite: 'all' }, 'passed', '');
const BODY = {
  assigned: ['a'],
  passedOver: [],
  results: [passed('a')],
  problems: [],
  mayBeEmpty: false,
  startedAt: 0,
  durationMs: 1,
};

/** Writes a blob for each of `changes`, and joins them as `merge` does. */
function join(t, ...changes) {
  const box = sandbox(t);
  for (const [i, { label, ...body }] of changes.entries()) {
    writeBlob(
      box.path(`blobs/${i + 1}.blob`),
      { ...LABEL, index: i + 1, count: changes.length, ...label },
      { ...BODY, ...body },
    );
  }
  const merged = new MergedResults(box.root);
  const blobs = findBlobs(['blobs'], box.root);
  for (const blob of blobs) merged.add(blob, readBody(blob));
  merged.checkComplete(blobs[0]);
  return merged;
}

test('a blob of format 1 still merges', async (t) => {
  const sample = fileURLToPath(new URL('samples/format-1.blob', import.meta.url));
  const box = sandbox(t);
  const { outcomes, files } = await box.run(['merge', sample], { exit: 1 });
  assert.deepEqual(outcomes, { 'test/fails.test.js': 'failed', 'test/passes.test.js': 'passed' });
  assert.ok(files['test/fails.test.js'].tests[0].error.stack.includes(box.path('test/fails.test.js')));
});

test('a blob that is cut off or changed anywhere is refused', (t) => {
  const file = sandbox(t).path('1.blob');
  writeBlob(file, LABEL, BODY);
  const bytes = fs.readFileSync(file);
  const read = (content) => {
    fs.writeFileSync(file, content);
    return readBody(openBlob(file, '1.blob'));
  };
  assert.deepEqual(read(bytes), BODY);
  for (let at = 0; at < bytes.length; at++) {
    assert.throws(() => read(bytes.subarray(0, at)), /1\.blob (of shard 1\/1 )?is cut off/);
    const flipped = bytes.map((byte, index) => (index === at ? byte ^ 1 : byte));
    assert.throws(() => read(flipped), { name: 'UsageError', message: /1\.blob/ }, `byte ${at}`);
  }
  assert.throws(() => read(Buffer.concat([bytes, bytes])), /is damaged/);
  assert.throws(() => read(bytes.toString('latin1').replace('"version":1', '"version":2')), /has format 2/);
});

test('a blob past the limit is refused unread, and one that lies about its size is not unpacked', (t) => {
  const file = sandbox(t).path('1.blob');
  const packed = zlib.gzipSync(JSON.stringify({ ...BODY, problems: [' '.repeat(2 ** 20)] }));
  const fields = JSON.stringify([1, 1, LABEL.plan, 'o', 's', 't', null, null]);
  const checksum = createHash('sha256').update(fields).update(packed).digest('hex');
  const claiming = (unpackedBytes) => {
    const header = {
      format: 'paralane-blob',
      version: 1,
      ...LABEL,
      packedBytes: packed.length,
      unpackedBytes,
      checksum,
    };
    fs.writeFileSync(file, Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), packed]));
    return openBlob(file, '1.blob');
  };
  assert.equal(readBody(claiming(zlib.gunzipSync(packed).length)).problems.length, 1);
  assert.throws(() => readBody(claiming(1000)), /is damaged/);
  assert.throws(() => claiming(2 ** 28 + 1), /unpacked, it is past the limit of 256 MiB/);
  fs.truncateSync(file, 2 ** 28 + 1);
  assert.throws(() => openBlob(file, '1.blob'), /too large: it is past the limit of 256 MiB/);
});

test('the blob that differs from the others is named', (t) => {
  for (const [label, cause] of [
    [{ count: 4 }, 'has a different number of shards'],
    [{ plan: 'x' }, 'is from a different plan'],
    [{ options: 'x' }, 'is from a different plan'],
    [{ tests: 'x' }, 'is from different sources'],
    [{ sources: 'x' }, 'is from different sources'],
    [{ measuring: 'x' }, 'measured other coverage'],
    [{ split: 'x' }, 'is from a different split'],
  ]) {
    const usual = { label: { sources: 's', measuring: 'm' } };
    assert.throws(
      () => join(t, { label }, usual, usual),
      new RegExp(`the blob blobs/1.blob \\(shard 1/\\d\\) ${cause}`),
    );
  }
  assert.throws(() => join(t, { label: { index: 2, count: 4 } }), /Shards 1\/4, 3\/4, 4\/4 are missing/);
  assert.throws(
    () => join(t, {}, { label: { index: 1 } }),
    /Shard 1\/2 is there twice: in blobs\/1.blob and in blobs\/2.blob/,
  );
});

test('every planned file has exactly one result, whatever the headers say', (t) => {
  assert.throws(() => join(t, { results: [] }), /has no result for "a"/);
  assert.throws(() => join(t, { results: [passed('a'), passed('a')] }), /that it should not have/);
  assert.throws(() => join(t, {}, {}), /2.blob has "a", which blobs\/1.blob has too/);
  assert.throws(() => join(t, { assigned: [], results: [] }), /do not add up to the plan/);
  assert.throws(() => join(t, { results: [{ ...passed('a'), outcome: 'fine' }] }), /is damaged/);
  assert.deepEqual(join(t, { results: [], passedOver: ['a'] }).results, []);
});

test('no path leads out of the project', (t) => {
  for (const path of ['../a', 'x/../../a', '/etc/passwd', 'C:/a', 'c:a', '..\\a', '\\\\host\\a']) {
    assert.throws(() => join(t, { results: [passed('a', path)] }), /outside the project/, path);
  }
});
