import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { balancedStarts, declaredTestTimes, planParts } from '#src/plan/split.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The lightest that the heaviest of `count` ranges can be, by trying every cut. */
const optimum = (weights, count) =>
  count === 1
    ? sum(weights)
    : Math.min(...weights.map((_, at) => Math.max(sum(weights.slice(0, at)), optimum(weights.slice(at), count - 1))));

test('no other cut has a shorter longest part', () => {
  const weights = fc.array(fc.nat(500), { minLength: 1, maxLength: 9 });
  const property = fc.property(weights, fc.integer({ min: 1, max: 4 }), (times, count) => {
    const starts = balancedStarts(times, count);
    assert.ok(
      starts.length <= count && starts[0] === 0 && starts.every((start, i) => i === 0 || start > starts[i - 1]),
    );
    assert.equal(Math.max(...starts.map((start, i) => sum(times.slice(start, starts[i + 1])))), optimum(times, count));
  });
  fc.assert(property, { seed: 12, numRuns: 300 });
});

test("a subtest's time counts in its parent", () => {
  const tests = [
    [['a', 'x'], 5],
    [['a', 'y'], 6],
    [['a'], 12.4],
    [['b', 'x'], 3],
  ];
  assert.deepEqual(declaredTestTimes(tests.map(([name, durationMs]) => ({ name, durationMs }))), [12, 3]);
});

test('a file is split only as far as that pays', () => {
  const timed = (startupMs, testMs, more) => ({
    locks: [],
    expectedMs: startupMs + sum(testMs),
    profile: { startupMs, testMs },
    ...more,
  });
  const seconds = (count) => Array(count).fill(1000);
  const partsOf = (files, split = true, most = 8) =>
    planParts(files, split, { initial: 2, most }, () => true)[0].parts?.length ?? 1;
  for (const [expected, why, ...args] of [
    [2, 'work is bound by the cores', [timed(100, seconds(8))]],
    [8, 'sleep is not', [timed(100, seconds(16), { sleeps: true })]],
    [2, 'no part is shorter than its longest test', [timed(100, [5000, 1000, 1000, 1000], { sleeps: true })]],
    [1, 'the time is all start-up', [timed(3000, [500, 500])]],
    [1, 'the other files last as long', [timed(100, seconds(4)), timed(100, seconds(3)), timed(100, seconds(3))]],
    [1, 'it only waited for a core', [timed(100, seconds(8), { cpuMs: 2000 }), timed(100, seconds(3))]],
    [1, 'it has one test', [timed(100, [5000], { split: true })]],
    [3, 'a duration is the limit for a part', [timed(100, seconds(6), { sleeps: true })], 2500],
    [1, 'it is under the limit', [timed(100, seconds(6))], 60_000],
    [1, 'it has no timings', [{ locks: [] }]],
    [2, 'its pragma needs neither timings nor the flag', [{ locks: [], split: true }], false],
    [1, 'there is one pipeline', [{ locks: [], split: true }], true, 1],
    ...[{ locks: ['db'] }, { serial: true }, { isolate: true }, { split: false }].map((more) => [
      1,
      JSON.stringify(more),
      [timed(100, seconds(8), { split: true, ...more })],
    ]),
  ]) {
    assert.equal(partsOf(...args), expected, why);
  }
});
