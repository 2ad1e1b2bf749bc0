import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { split } from '#src/features/shards/split.js';

const files = fc.uniqueArray(fc.tuple(fc.string({ minLength: 1 }), fc.option(fc.nat(5000), { nil: undefined })), {
  selector: ([id]) => id,
  maxLength: 60,
  size: 'max',
});
const timingsOf = (entries) => new Map(entries.filter(([, ms]) => ms !== undefined));
const alone = (ids) => ids.map((id) => [id]);
const OPTIONS = { seed: 7, numRuns: 200 };

test('shards are disjoint, complete and not empty, in whatever order the files come', () => {
  const property = fc.property(files, fc.integer({ min: 1, max: 12 }), (entries, count) => {
    const ids = entries.map(([id]) => id);
    const shards = split(alone(ids), count, timingsOf(entries));
    assert.deepEqual(shards.flat().sort(), ids.toSorted());
    assert.equal(shards.filter((shard) => shard.length > 0).length, Math.min(count, ids.length));
    assert.deepEqual(split(alone(ids.toReversed()), count, timingsOf(entries.toReversed())), shards);
  });
  fc.assert(property, OPTIONS);
});

test('the longest shard is within one file of the average', () => {
  const property = fc.property(
    fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 1, size: 'max', maxLength: 80 }),
    fc.integer({ min: 1, max: 9 }),
    (times, count) => {
      const timings = new Map(times.map((ms, i) => [String(i), ms]));
      const total = (ids) => ids.reduce((sum, id) => sum + timings.get(id), 0);
      const longest = Math.max(...split(alone([...timings.keys()]), count, timings).map(total));
      assert.ok(longest <= total([...timings.keys()]) / count + Math.max(...times) * (1 - 1 / count) + 1e-6);
    },
  );
  fc.assert(property, OPTIONS);
});

test('it improves on longest-first where an exchange helps', () => {
  const timings = new Map(Object.entries({ a: 300, b: 300, c: 200, d: 200, e: 200 }));
  const shards = split(alone([...timings.keys()]), 2, timings).map((ids) => ids.sort().join(''));
  assert.deepEqual(shards.sort(), ['ab', 'cde']);
});

test('with no timings, files are dealt out in the order of code units, however an accent is spelt', () => {
  assert.deepEqual(split(alone(['b', 'a', 'Z', 'é', 'f']), 2), [
    ['Z', 'b', 'é'],
    ['a', 'f'],
  ]);
  assert.deepEqual(split(alone(['b', 'a', 'Z', 'e\u0301', 'f']), 2)[1], ['a', 'f']);
});

test('a bundle stays whole, and a new file counts as an average one', () => {
  assert.deepEqual(split([['a', 'b', 'c'], ['d']], 3), [['a', 'b', 'c'], ['d']]);
  const timings = new Map(Object.entries({ a: 1000, b: 100, c: 100, deleted: 1e6 }));
  assert.deepEqual(split(alone(['a', 'b', 'c', 'new']), 2, timings), [['a'], ['new', 'b', 'c']]);
});
