import assert from 'node:assert/strict';
import { test } from 'node:test';
import { attempt, cutShort, eventsOf, failed, passed, result, show, unstarted } from './runs.js';

const recapOf = (files, more, options) => show(eventsOf(files, more).slice(-1), options);

test('the recap groups by kind, with the worst last', () => {
  const deprecated = { kind: 'deprecation', message: 'Buffer() is deprecated.' };
  const files = [
    result('fail.js', { tests: [failed(['cart', 'adds'], 'Expected values to be strictly equal:\n\n1 !== 2\n')] }),
    cutShort('crash.js', 'crashed', 'The process was killed by SIGSEGV.', { durationMs: 700 }),
    cutShort('hang.js', 'timed-out', 'No test finished for 3s.', { durationMs: 3000, pipeline: 2 }),
    result('flaky.js', { flaky: true, attempts: 2, earlier: [attempt('retry', [failed('works', 'unlucky')])] }),
    result('alone.js', { rerunAlone: true, earlier: [attempt('rerun-alone', [failed('works', 'port in use')])] }),
    result('cached.js', { cached: true, durationMs: 9000, notes: [deprecated] }),
    result('leak.js', { durationMs: 1200, notes: [deprecated, { kind: 'leak', message: 'A server held it.' }] }),
    result('php.js', {
      tests: [passed('off', { outcome: 'skipped', reason: 'not on Linux' }), passed('soon', { outcome: 'todo' })],
      notes: [
        { kind: 'risky', message: 'No assertions.' },
        { kind: 'incomplete', message: 'Half done.' },
      ],
    }),
    unstarted('pg1.js', 'skipped', 'pg is not installed.'),
    unstarted('pg2.js', 'skipped', 'pg is not installed.'),
    unstarted('left.js', 'not-run', 'The run stopped after 3 failed files.'),
  ];
  assert.equal(
    recapOf(files, { durationMs: 3200, hints: ['Try --chunk-size=auto.'], seed: 5 }),
    `Slowest
     3s  hang.js
   1.2s  leak.js
  700ms  crash.js

Cached (1 file)
  Their inputs are unchanged, so their last pass was replayed.

To do (1 test)
  php.js › soon

Skipped (1 test)
  not on Linux
    php.js › off

Skipped (2 files)
  pg is not installed.
    pg1.js
    pg2.js

Not run (1 file)
  The run stopped after 3 failed files.
    left.js

Deprecations
  Buffer() is deprecated.
    cached.js
    leak.js

Risky
  No assertions.
    php.js

Incomplete
  Half done.
    php.js

Leaks
  A server held it.
    leak.js

Rerun alone (1 file)
  alone.js  failed in a shared process, and passed in its own
    ~ works  port in use

Flaky (1 file)
  flaky.js  passed in 2 attempts
    ~ works  unlucky

Timed out (1 file)
  hang.js
    No test finished for 3s.

Crashed (1 file)
  crash.js
    The process was killed by SIGSEGV.

Failed (1 file)
  fail.js
    ✗ cart › adds  Expected values to be strictly equal: 1 !== 2

Rerun the failures
  paralane crash.js fail.js hang.js

Hint: Try --chunk-size=auto.

Time:  3.2s on 2 pipelines · --sort=random --seed=5
Files: 5 passed (1 flaky, 1 only alone, 1 cached), 1 failed, 1 crashed, 1 timed out, 2 skipped, 1 not run
The run failed: 1 file did not run.
Tests: 6 passed, 3 failed, 1 skipped
`,
  );
});

for (const [what, files, more, cause] of [
  ['a missed threshold', [], { problems: ['Line coverage is 80%, under 90%.'] }, /Line coverage is 80%/],
  ['an interruption', [], { interrupted: 'SIGINT' }, /interrupted by SIGINT/],
  ['a file that did not run', [unstarted('b.js', 'not-run', 'Stopped.')], {}, /1 file did not run/],
  ['an unmet requirement', [unstarted('b.js', 'failed', 'pg is missing.')], {}, /1 file failed before any test/],
]) {
  test(`with no failed test, ${what} is named right above the last line, which is red`, () => {
    const [above, last] = recapOf([result('a.js'), ...files], more)
      .trimEnd()
      .split('\n')
      .slice(-2);
    assert.match(above, /^The run failed: /);
    assert.match(above, cause);
    assert.equal(last, 'Tests: 1 passed, 0 failed');
    const onTerminal = recapOf([result('a.js'), ...files], more, { isTTY: true })
      .trimEnd()
      .split('\n');
    assert.ok(onTerminal.at(-1).startsWith('\x1b[31m'));
  });
}

test('a long sentence breaks between words on a terminal, and stays whole in a log', () => {
  const reason = 'word '.repeat(40).trim();
  const files = [unstarted('a.js', 'skipped', reason)];
  assert.ok(recapOf(files).includes(reason));
  assert.match(recapOf(files, {}, { isTTY: true }), /^ {2}(word ){24}word\n {2}(word ){14}word\n {4}a\.js$/m);
});

test('a rerun command for very many files stands above the groups', () => {
  const files = Array.from({ length: 200 }, (_, i) => cutShort(`${i}.js`, 'crashed', 'It died.'));
  assert.match(recapOf(files), /^Rerun the failures\n {2}paralane( \d+\.js){200}\n\nCrashed/);
});

test('long lists are cut, and say by how much', () => {
  const tests = Array.from({ length: 30 }, (_, i) => failed(`case ${i}`, 'no'));
  const text = recapOf(Array.from({ length: 80 }, (_, i) => result(`${i}.js`, { tests })));
  assert.match(text, /^Failed \(80 files\)$/m);
  assert.match(text, /^ {4}… and 20 more$/m);
  assert.match(text, /^ {2}… and 30 more$/m);
  assert.match(text, /\nTests: 0 passed, 2400 failed\n$/);
});
