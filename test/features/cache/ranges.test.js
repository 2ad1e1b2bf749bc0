import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fromRanges, toRanges } from '#src/features/cache/ranges.js';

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
