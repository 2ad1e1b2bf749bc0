import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { readTimings, writeTimings } from '#src/features/shards/timings.js';
import { sandbox } from '../../support/sandbox.js';

const holding = (files, version = 1) => JSON.stringify({ format: 'paralane-timings', version, files });

test('a file of format 1 still opens', () => {
  const timings = readTimings(fileURLToPath(new URL('samples/timings-1.json', import.meta.url)));
  assert.deepEqual([...timings.keys()], ['test/fails.test.js', 'test/passes.test.js']);
  assert.ok([...timings.values()].every((ms) => ms > 0));
});

test('a BOM, CRLF or UTF-16 make no difference', (t) => {
  const text = `\ufeff${holding({ 'é.test.js': 12.4 }).replaceAll(',', ',\r\n')}`;
  const box = sandbox(t, { utf8: text, utf16: Buffer.from(text, 'utf16le') });
  for (const name of ['utf8', 'utf16']) assert.deepEqual([...readTimings(box.path(name))], [['é.test.js', 12]]);
  assert.equal(readTimings(box.path('missing')), undefined);
});

test('anything else is refused by its cause', (t) => {
  const box = sandbox(t);
  for (const [text, cause] of [
    ['', /is empty/],
    ['{"format":', /not valid JSON/],
    ['null', /not written by paralane merge/],
    ['{"version":1,"files":{}}', /not written by paralane merge/],
    [holding({}, 2), /has format 2, and this paralane reads format 1/],
    [holding([]), /lists no files/],
    [holding({ a: '5' }), /no number of milliseconds for "a"/],
    [holding({ a: -1 }), /no number of milliseconds for "a"/],
  ]) {
    box.write({ 'timings.json': text });
    assert.throws(() => readTimings(box.path('timings.json')), cause);
  }
  assert.throws(() => readTimings(box.root), /it is not a file/);
});

test('a file that did not run keeps its time, and one that is gone loses it', (t) => {
  const box = sandbox(t, { 'timings.json': holding({ ran: 1, cached: 2, skipped: 3, cut: 4, unplanned: 5, gone: 6 }) });
  const result = (id, more) => ({ id, outcome: 'passed', attempts: 1, cached: false, durationMs: 99.6, ...more });
  const results = [
    result('ran'),
    result('cached', { cached: true }),
    result('skipped', { attempts: 0 }),
    result('cut', { outcome: 'not-run' }),
  ];
  writeTimings(box.path('timings.json'), results, (id) => id !== 'unplanned');
  assert.deepEqual(JSON.parse(box.read('timings.json')).files, {
    cached: 2,
    cut: 4,
    ran: 100,
    skipped: 3,
    unplanned: 5,
  });
});
