import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jsonReport } from '#src/reporters/json.js';
import { cutShort, failed, oddRun, result, summaryOf } from './runs.js';

test('the report has the documented shape, with files by path and messages without colors', () => {
  const error = { message: '\x1b[31mno\x1b[39m', stack: 'Error: no' };
  const broken = result('a.js', { tests: [failed(['cart', 'adds'], error, { line: 3 })], durationMs: 12.345678 });
  const { files, ...run } = jsonReport(summaryOf([cutShort('b.js', 'crashed', 'It died.'), broken], { seed: 0 }));
  assert.deepEqual(run, {
    version: 1,
    ok: false,
    exitCode: 1,
    counts: { passed: 1, failed: 2, skipped: 0, todo: 0, flaky: 0 },
    problems: [],
    seed: 0,
    startedAt: '2025-01-02T00:00:00.000Z',
    durationMs: 100,
  });
  assert.deepEqual(files[0], {
    ...{ path: 'a.js', suite: 'all', outcome: 'failed', pipeline: 1, attempts: 1, startMs: 0, durationMs: 12.346 },
    ...{ flaky: false, cached: false, rerunAlone: false },
    tests: [
      {
        name: ['cart', 'adds'],
        outcome: 'failed',
        durationMs: 1,
        line: 3,
        error: { message: 'no', stack: 'Error: no' },
      },
    ],
  });
  assert.equal(files[1].reason, 'It died.');
});

test('ok follows the exit code, not the counts', () => {
  const okOf = (more) => jsonReport(summaryOf([result('a.js')], more)).ok;
  assert.deepEqual([{}, { problems: ['Too little.'] }, { interrupted: 'SIGINT' }].map(okOf), [true, false, false]);
});

test('the value equals what is read back from its text', () => {
  const report = jsonReport(summaryOf(oddRun('\ud800\x00')));
  assert.deepEqual(JSON.parse(JSON.stringify(report)), report);
});
