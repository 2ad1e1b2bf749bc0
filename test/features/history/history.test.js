import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { unstartedResult } from '#src/core/results.js';
import { readRuns, saveRun } from '#src/features/history/past-runs.js';
import { sandbox } from '../../support/sandbox.js';

const one = (name, durationMs, outcome = 'passed') => ({ name: [name], outcome, durationMs });
const fileWith = (tests, more) => ({ ...unstartedResult({ id: 'a.js', path: 'a.js' }, 'passed'), tests, ...more });

test('keeps the last 50 runs, and a bounded part of each', (t) => {
  const box = sandbox(t);
  const tests = Array.from({ length: 150 }, (_, index) => one(`${index}`.padEnd(1000), index));
  for (let run = 1; run <= 53; run++) saveRun(box.root, 1e12 + run, [fileWith(tests)]);
  const runs = readRuns(box.root);
  assert.deepEqual([fs.readdirSync(box.path('.paralane/runs')).length, runs[0].startedAt], [50, 1e12 + 4]);
  assert.deepEqual(
    [runs[0].tests.length, runs[0].tests[0].durationMs, runs[0].tests[0].name[0].length],
    [100, 149, 300],
  );
});

test('names the flakiest and the slowest, and passes over damaged runs and later formats', async (t) => {
  const box = sandbox(t, { '.paralane/runs/1.json': '{"version":1,', '.paralane/runs/2.json': { version: 2 } });
  assert.match((await box.start(['history']).ended).stdout, /No run is recorded/);
  const retried = { earlier: [{ next: 'retry', failures: [one('wobbles', 1, 'failed')] }] };
  saveRun(box.root, 1e12, [fileWith([one('wobbles', 1), one('dawdles', 900)], retried)]);
  saveRun(box.root, 1e12 + 1, [fileWith([one('wobbles', 1, 'failed'), one('dawdles', 5000)], { outcome: 'failed' })]);
  saveRun(box.root, 1e12 + 2, [fileWith([one('dawdles', 1200)]), fileWith([one('replayed', 9000)], { cached: true })]);

  const { stdout, stderr } = await box.start(['history', '--json=-']).ended;
  assert.match(stderr, /^3 runs since 2001-09-09\n\nFlakiest\n {2}flaky in 1 run, failed in 1 {2}a\.js › wobbles\n/);
  const { runs, flakiest, slowest } = JSON.parse(stdout);
  assert.deepEqual([runs, flakiest.length], [3, 1]);
  assert.deepEqual(slowest[0], { path: 'a.js', name: ['dawdles'], flaky: 0, failed: 0, durationMs: 1200 });
});
