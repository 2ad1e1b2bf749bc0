import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { inQueueOrder } from '#src/plan/order.js';

const order = (files, config, history = {}) =>
  inQueueOrder(files, config, new Map(Object.entries(history))).map((file) => file.id);

test('failed files go first, then the longest, where size stands in for a missing time', () => {
  const files = [
    { id: 'big but quick', size: 900, expectedMs: 10 },
    { id: 'failed', size: 1, expectedMs: 1 },
    { id: 'new', size: 500 },
    { id: 'slow', size: 99, expectedMs: 989 },
  ];
  const history = { failed: { failed: true } };
  assert.deepEqual(order(files, { sort: 'longest' }, history), ['failed', 'slow', 'new', 'big but quick']);
  assert.deepEqual(order(files, { sort: 'name' }, history), ['big but quick', 'failed', 'new', 'slow']);
});

test('a random order follows from the seed alone, and a filter keeps it', () => {
  const files = Array.from({ length: 20 }, (_, i) => ({ id: `test/${i}.js`, size: i }));
  fc.assert(
    fc.property(fc.nat(), fc.shuffledSubarray(files), (seed, some) => {
      const all = order(files, { sort: 'random', seed });
      const kept = all.filter((id) => some.some((file) => file.id === id));
      assert.deepEqual(order(some, { sort: 'random', seed }, { 'test/3.js': { failed: true } }), kept);
      assert.notDeepEqual(order(files, { sort: 'random', seed: seed + 1 }), all);
    }),
    { seed: 1 },
  );
});
