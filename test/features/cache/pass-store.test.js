import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { PassStore, passKey } from '#src/features/cache/pass-store.js';
import { toRanges } from '#src/features/cache/ranges.js';
import { sandbox } from '../../support/sandbox.js';

const INDEX = '.paralane/cache/passes.jsonl';

function store(box, { id = 'a', settingsKey = 'm', storedAt = 1, value = storedAt, limits } = {}) {
  const passes = new PassStore(box.root);
  const facts = toRanges([passes.records.place({ input: `r${id}`, digest: String(storedAt) })]);
  passes.records.entries.set(passKey(settingsKey, id), {
    id,
    path: id,
    storedAt,
    facts,
    shared: [],
    parts: [passes.writePart(value)],
  });
  passes.write(new Set(), limits);
}
const keys = (box) => [...new PassStore(box.root).records.entries.keys()].sort();

test('the oldest passes go when there are too many ways of one file, or too many bytes', (t) => {
  const box = sandbox(t, { a: '', b: '' });
  const limits = { passesPerFile: 2, bytes: 30 };
  for (const storedAt of [1, 2, 3]) store(box, { settingsKey: `m${storedAt}`, storedAt, limits });
  assert.deepEqual(keys(box), ['m2 a', 'm3 a']);
  store(box, { id: 'b', storedAt: 4, value: 'x'.repeat(27), limits });
  assert.deepEqual(keys(box), ['m b', 'm3 a']);
  assert.equal(fs.readdirSync(box.path('.paralane/cache')).length, 3);
});

test('nothing is left of a replaced pass, or of one whose file is gone', (t) => {
  const box = sandbox(t, { a: '', b: '' });
  store(box, { id: 'b' });
  store(box, { storedAt: 2 });
  fs.rmSync(box.path('b'));
  store(box, { storedAt: 3 });
  const { records } = new PassStore(box.root);
  assert.deepEqual(records.facts, [{ input: 'ra', digest: '3' }]);
  assert.deepEqual(records.entries.get('m a').facts, [0, 1]);
  assert.equal(fs.readdirSync(box.path('.paralane/cache')).length, 2);
});

test('damage counts as no cache, also where it leaves valid JSON', (t) => {
  const box = sandbox(t, { a: '' });
  store(box);
  const passes = new PassStore(box.root);
  const pass = passes.records.entries.get('m a');
  assert.deepEqual(passes.readParts(pass.parts), [1]);
  box.write({ [`.paralane/cache/${pass.parts[0].name}`]: '2' });
  assert.equal(passes.readParts(pass.parts), undefined);

  const whole = box.read(INDEX);
  for (const text of ['', 'null', whole.slice(0, -9), whole.replace('"ra"', '"rb"'), whole.replace(':1,', ':2,')]) {
    box.write({ [INDEX]: text });
    assert.deepEqual(keys(box), []);
  }
});
