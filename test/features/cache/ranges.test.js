import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fromRanges, toRanges, unionOf } from '#src/features/cache/ranges.js';

test('ranges hold exactly their numbers', () => {
  const property = fc.property(fc.array(fc.nat(40)), (numbers) => {
    assert.deepEqual(
      fromRanges(toRanges(numbers)),
      [...new Set(numbers)].sort((a, b) => a - b),
    );
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});

test('neighbours share a range', () => {
  assert.deepEqual(toRanges([7, 0, 2, 1, 1]), [0, 3, 7, 8]);
});

test('the union of ranges is that of their numbers', () => {
  const sets = fc.array(fc.array(fc.nat(30)), { maxLength: 4 });
  const property = fc.property(sets, (all) => assert.deepEqual(unionOf(all.map(toRanges)), toRanges(all.flat())));
  fc.assert(property, { seed: 1 });
});
