import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { readHistory, updateHistory } from '#src/storage/history.js';
import { sandbox } from '../support/sandbox.js';

const TIMINGS = '.paralane/timings.json';
const update = (box, path, fields) => updateHistory(box.root, new Map([[path, { path, ...fields }]]));

test('format version 1 opens whole', (t) => {
  const stored =
    '{"version":1,"files":{"a.js":{"durationMs":12,"sleeps":true,"failed":true,"chunk":{"process":"p","position":3}}}}';
  assert.deepEqual(readHistory(sandbox(t, { [TIMINGS]: stored }).root).get('a.js'), {
    durationMs: 12,
    sleeps: true,
    failed: true,
    chunk: { process: 'p', position: 3 },
    isolate: false,
  });
});

test('an update keeps what other runs stored, and drops files that are gone', (t) => {
  const box = sandbox(t, { 'a.js': '', 'b.js': '', 'c.js': '' });
  update(box, 'a.js', { durationMs: 1, failed: true });
  update(box, 'c.js', { durationMs: 3 });
  fs.rmSync(box.path('c.js'));
  update(box, 'b.js', { durationMs: 2 });
  update(box, 'a.js', { failed: false });
  assert.deepEqual(JSON.parse(box.read(TIMINGS)).files, { 'a.js': { durationMs: 1 }, 'b.js': { durationMs: 2 } });
  assert.equal(box.read('.paralane/.gitignore'), '*\n');
});

test('a file stays isolated until it is edited', (t) => {
  const box = sandbox(t, { 'a.js': '' });
  update(box, 'a.js', { isolate: true });
  update(box, 'a.js', { durationMs: 1 });
  assert.equal(readHistory(box.root).get('a.js').isolate, true);
  fs.utimesSync(box.path('a.js'), 1, 1);
  assert.equal(readHistory(box.root).get('a.js').isolate, false);
});

test('damaged state counts as none, and that of a later version is left alone', (t) => {
  const box = sandbox(t, { 'a.js': '' });
  for (const text of [
    '{"cut',
    'null',
    '{"version":1,"files":{"a.js":null,"b.js":{"durationMs":"1"}}}',
    '{"version":99}',
  ]) {
    box.write({ [TIMINGS]: text });
    assert.equal(readHistory(box.root).size, 0);
  }
  update(box, 'a.js', { durationMs: 1 });
  assert.equal(box.read(TIMINGS), '{"version":99}');
});
