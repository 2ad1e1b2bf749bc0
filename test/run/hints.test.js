import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hintsFor } from '#src/run/hints.js';

/** The hints for a suite whose files took these times, on two pipelines unless `file` says otherwise. */
function hints(runner, title, times, { file, expectedMs, config = {} } = {}) {
  const abilities = { hasUntimedTests: title.startsWith('tape'), neverShares: title.startsWith('node-tap') };
  const plan = {
    suites: [{ suite: { name: 's', runner }, chunkSize: 1, ...abilities }],
    files: [{ expectedMs, locks: [] }],
  };
  const results = times.map((durationMs, i) => {
    return { suite: 's', outcome: 'passed', tests: [], attempts: 1, pipeline: 1 + (i % 2), durationMs, ...file };
  });
  return hintsFor(plan, { files: results, durationMs: 4200 }, config).join('\n');
}

test('recommends sharing for tape by its quickest file, and never for a producer that cannot share', () => {
  assert.match(hints('tap', 'tape 5.11.0', Array(10).fill(100)), /^100% .*--fast.*verify/);
  assert.equal(hints('tap', 'tape 5.11.0', [100, ...Array(9).fill(1000)]), '');
  assert.equal(hints('tap', 'node-tap 21.8.0', Array(10).fill(100)), '');
});

test('estimates what splitting could save, down to the longest test', () => {
  const file = (...times) => ({ id: 'a', tests: times.map((durationMs, i) => ({ name: [String(i)], durationMs })) });
  const long = (options) => hints('node', 'node:test', [4000, 100], options);
  assert.match(long({ file: file(1000, 1000, 1000, 900) }), /longest file.* at best 2\.3s, not 4\.2s/);
  assert.equal(long({ file: file(3900) }), '');
  assert.equal(long({ file: file(1000, 1000, 1000, 900), config: { fast: true } }), '');
});

test('suspects a collision only where files that used to take turns fail side by side on a first run', () => {
  const file = { outcome: 'failed' };
  assert.match(hints('mocha', 'Mocha', [1, 1], { file }), /--parallel=1.*@paralane-lock/);
  assert.equal(hints('mocha', 'Mocha', [1, 1]), '');
  assert.equal(hints('mocha', 'Mocha', [1, 1], { file, expectedMs: 1 }), '');
  assert.equal(hints('mocha', 'Mocha', [1, 1], { file: { ...file, pipeline: 1 } }), '');
  assert.equal(hints('jest', 'Jest', [1, 1], { file }), '');
});
