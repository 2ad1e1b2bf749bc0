import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Parser } from 'tap-parser';
import { cutShort, eventsOf, failed, oddRun, oddText, passed, result, SEEDED, show, unstarted } from './runs.js';

function read(events, options) {
  const text = show(events, { reporter: 'tap', ...options });
  const log = Parser.parse(text, { strict: true });
  const all = (type) => log.filter(([name]) => name === type).map(([, value]) => value);
  assert.deepEqual([...all('extra'), ...all('child'), ...all('bailout')], [], text);
  return { text, points: all('assert'), totals: all('complete')[0] };
}

test('each test is a point, with its directive or its error', () => {
  const error = { message: 'no\nway', expected: '1', actual: '2' };
  const tests = [
    passed(['math', 'adds #1']),
    failed('compares', error, { line: 7 }),
    passed('off', { outcome: 'skipped', reason: 'needs pg' }),
    passed('soon', { outcome: 'todo' }),
    passed('wobbles', { flaky: true }),
  ];
  const { text, points } = read(
    eventsOf([result('a.js', { tests, output: 'not ok 99\n' }), unstarted('b.js', 'skipped', 'No pg.')]),
  );
  assert.deepEqual(
    points.map(({ ok, name, skip, todo }) => [ok, name, skip || todo]),
    [
      [true, 'a.js › math › adds #1', false],
      [false, 'a.js › compares', false],
      [true, 'a.js › off', 'needs pg'],
      [true, 'a.js › soon', true],
      [true, 'a.js › wobbles', false],
      [true, 'b.js', 'No pg.'],
    ],
  );
  assert.deepEqual(points[1].diag, { ...error, file: 'a.js', line: 7, outcome: 'failed' });
  assert.deepEqual(points[4].diag, { flaky: true });
  assert.match(
    text,
    /^TAP version 13\n# paralane .*# │ not ok 99\n.*\n1\.\.6\n.*\n# Tests: 2 passed, 1 failed, 1 skipped\n$/s,
  );
});

for (const [what, files, more, ok] of [
  ['a pass', [result('a.js')], {}, true],
  ['no files', [], {}, true],
  ['a crash', [cutShort('a.js', 'crashed', 'It died.')], {}, false],
  ['a file that did not run', [unstarted('a.js', 'not-run', 'Stopped.')], {}, false],
  ['an unmet requirement', [unstarted('a.js', 'failed', 'No pg.')], {}, false],
  ['a missed threshold', [result('a.js')], { problems: ['Too little # TODO'] }, false],
  ['an interruption', [result('a.js')], { interrupted: 'SIGTERM' }, false],
]) {
  test(`a TAP reader agrees with the exit code on ${what}`, () => {
    assert.equal(read(eventsOf(files, more)).totals.ok, ok);
  });
}

test('a late failure adds a point, and repeats none', () => {
  const previous = result('a.js');
  const revised = { ...previous, outcome: 'failed', tests: [...previous.tests, failed('a.js', 'too late')] };
  const events = eventsOf([previous]).toSpliced(2, 0, { type: 'file-revised', previous, result: revised });
  assert.deepEqual(
    read(events).points.map((point) => point.ok),
    [true, false],
  );
});

test('no name, message, output or notice changes the points', () => {
  const property = fc.property(oddText, (text) => {
    const events = [
      { type: 'notice', level: 'info', message: text },
      { type: 'text', text },
      ...eventsOf(oddRun(text)),
    ];
    const { points, totals } = read(events, { debug: true, env: { FORCE_COLOR: '1' } });
    const marks = points.map(({ ok, skip, todo }) => (skip || todo ? 's' : ok ? '.' : 'F'));
    assert.deepEqual([marks.join(''), totals.plan.end], ['.FsF.F.s', 8]);
    assert.equal(typeof points[1].diag.message, 'string');
  });
  fc.assert(property, SEEDED);
});
