import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  attempt,
  collector,
  cutShort,
  eventsOf,
  failed,
  oddRun,
  oddText,
  openScreen,
  passed,
  planned,
  ROOT,
  result,
  SEEDED,
  show,
  started,
  unstarted,
} from './runs.js';

const REPORTERS = ['progress', 'dots', 'spec', 'tap', 'github'];
const ESCAPE = '\x1b';

test('a plain pass takes a few lines, with no bar when piped', () => {
  assert.equal(
    show(eventsOf([result('a.js'), result('b.js', { pipeline: 2 })])),
    `paralane node:test · 2 files · 2 pipelines

.. 2/2

Time:  100ms on 2 pipelines
Files: 2 passed
Tests: 2 passed, 0 failed
`,
  );
});

test('the first line names each runner, what was adopted, and the seed', () => {
  const suites = [
    { name: 'unit', title: 'Mocha 11.7.1', origin: 'from the test script: mocha -r env.js', chunkSize: 'auto' },
    { name: 'ui', title: 'Jest 30.0.0', chunkSize: 'auto' },
  ];
  const [first] = show([
    started(
      [...'abcde'].map((path) => planned(path)),
      { suites, seed: 42, pipelines: { initial: 2, most: 4 } },
    ),
  ]).split('\n');
  for (const part of [
    /unit: Mocha 11\.7\.1 \(from the test script: mocha -r env\.js\)/,
    /ui: Jest 30/,
    /2 to 4 pipelines/,
    /--seed=42/,
  ]) {
    assert.match(first, part);
  }
});

test('a notice from planning follows the heading, but does not wait for it forever', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const notice = { type: 'notice', level: 'info', message: 'Pulling the image.' };
  assert.match(show([notice, started([])]), /^paralane .*\n\nPulling the image\.\n/);
  const stdout = collector();
  openScreen({ stdout })(notice);
  t.mock.timers.tick(2000);
  assert.equal(stdout.text, 'Pulling the image.\n');
});

test('each kind of file has its own dot, and a full row ends with the count', () => {
  const kinds = [
    result('flaky.js', { flaky: true }),
    result('alone.js', { rerunAlone: true }),
    result('cached.js', { cached: true }),
    unstarted('skipped.js', 'skipped', 'No.'),
    unstarted('left.js', 'not-run', 'Stopped.'),
  ];
  const files = [...kinds, ...Array.from({ length: 57 }, (_, i) => result(`${i}.js`))];
  assert.match(show(eventsOf(files)), /^~AcS-\.{55} 60\/62\n\.\. {58} 62\/62$/m);
});

test('a failure prints before the run has ended', () => {
  const events = eventsOf([result('a.js', { tests: [failed('adds', 'sum is off')] }), result('b.js')]);
  assert.match(show(events.slice(0, 2)), /FAIL a\.js.*\n\n {2}✗ adds\n\n {4}sum is off\n/);
});

test('retries, reruns, slow files, notices and text are said as they happen', () => {
  const file = planned('a.js');
  const text = show([
    { type: 'notice', level: 'warning', message: 'The script is unreadable.' },
    { type: 'file-requeued', file, attempt: attempt('retry', [failed('saves', 'deadlock detected')]) },
    { type: 'file-requeued', file, attempt: attempt('rerun-alone', [], { outcome: 'crashed', reason: 'It died.' }) },
    { type: 'file-requeued', file, attempt: attempt('repeat', []) },
    { type: 'file-slow', file, elapsedMs: 30_000, running: ['db', 'migrates'] },
    { type: 'text', text: 'File | Lines\n' },
  ]);
  assert.deepEqual(text.trimEnd().split('\n'), [
    'Warning: The script is unreadable.',
    '',
    'RETRY a.js  failed · saves: deadlock detected',
    'RERUN ALONE a.js  crashed in a shared process · It died.',
    'SLOW a.js  still running after 30s · db › migrates',
    '',
    'File | Lines',
  ]);
});

test('a revision prints only what it adds', () => {
  const [clean, broken] = [result('a.js'), result('b.js', { tests: [failed('early', 'shown before')] })];
  const revise = (previous, more) => show([{ type: 'file-revised', previous, result: { ...previous, ...more } }]);
  assert.equal(revise(clean, { notes: [{ kind: 'leak', message: 'A server.' }] }), '');
  assert.match(
    revise(clean, { outcome: 'failed', tests: [...clean.tests, failed('a.js', 'too late')] }),
    /FAIL a\.js.*too late/s,
  );
  const second = revise(broken, { errors: [{ message: 'too late' }] });
  assert.match(second, /too late/);
  assert.doesNotMatch(second, /shown before/);
});

test('the output of a passing file shows when it is the only file', () => {
  const talker = result('a.js', { output: 'said by the test\n' });
  assert.match(show(eventsOf([talker])), /│ said by the test/);
  assert.doesNotMatch(show(eventsOf([talker, result('b.js')])), /said by the test/);
  assert.equal(show(eventsOf([talker]), { reporter: 'spec' }).split('said by the test').length, 2);
});

test('spec nests tests under their suites and parents, and keeps tests of one name apart', () => {
  const tests = [
    passed(['math', 'adds'], { durationMs: 250 }),
    passed(['math', 'adds']),
    failed(['parent', 'child'], 'no'),
    passed(['math', 'later'], { outcome: 'todo' }),
    failed('parent', 'a subtest failed'),
    passed('off', { outcome: 'skipped', reason: 'needs pg' }),
    passed('wobbles', { flaky: true }),
  ];
  const expected = `
✗ a.js  7 tests · 10ms
  math
    ✓ adds  250ms
    ✓ adds
    ○ later  todo
  ✗ parent
    ✗ child
  ○ off  skipped: needs pg
  ~ wobbles  flaky
`;
  const text = show(eventsOf([result('a.js', { tests })]), { reporter: 'spec' });
  assert.ok(text.includes(expected), text);
});

test('--debug shows the queue, and each process with its pipeline, command line and end', () => {
  const file = planned('a b.js', { expectedMs: 1500, locks: ['db'] });
  const events = [
    started([file]),
    { type: 'process-started', pipeline: 2, pid: 77, command: { program: 'node', args: ['--x', 'a b.js'], cwd: ROOT } },
    { type: 'file-started', file, pipeline: 2 },
    { type: 'file-finished', result: result('a b.js', { pipeline: 2 }) },
    {
      type: 'process-ended',
      pipeline: 2,
      pid: 77,
      exit: { code: 0, signal: null },
      files: [file.id],
      retired: 'it set a global',
    },
  ];
  const lines = show(events, { debug: true }).match(/(?<=^\[ *[\d.]+s\] ).*/gm);
  assert.deepEqual(
    lines.map((line) => line.replaceAll('"', "'")),
    [
      'queue 1: a b.js (last took 1.5s · lock db)',
      "pipeline 2: process 77 started: node --x 'a b.js'",
      'pipeline 2: a b.js started',
      'pipeline 2: a b.js passed in 10ms',
      'pipeline 2: process 77 ended: it exited with code 0 after 1 file; retired: it set a global',
    ],
  );
});

test('files are named from the working folder, with their suite where two suites run them', () => {
  const file = cutShort('test/a.js', 'crashed', 'It died.', { id: 'test/a.js (ui)', suite: 'ui' });
  assert.match(show(eventsOf([file]), { cwd: `${ROOT}/test` }), /^CRASH a\.js \[ui\]/m);
});

for (const [env, isTTY, isColored] of [
  [{}, true, true],
  [{}, false, false],
  [{ NO_COLOR: '1' }, true, false],
  [{ NO_COLOR: '' }, true, true],
  [{ TERM: 'dumb' }, true, false],
  [{ FORCE_COLOR: '1' }, false, true],
  [{ FORCE_COLOR: '0' }, true, false],
]) {
  test(`${JSON.stringify(env)} ${isTTY ? 'on a terminal' : 'piped'} gives ${isColored ? '' : 'no '}colors`, () => {
    const file = result('a.js', { tests: [failed('fails', `${ESCAPE}[31mred`)], output: `${ESCAPE}[32mgreen` });
    const text = show(eventsOf([file]), { env, isTTY });
    assert.equal(text.includes(ESCAPE), isColored);
    if (!isTTY) assert.ok(text.endsWith('\nTests: 0 passed, 1 failed\n'));
  });
}

test('no text of a test reaches the terminal as a control, save colors that end with their line', () => {
  const property = fc.property(oddText, fc.constantFrom(...REPORTERS), fc.boolean(), (text, reporter, debug) => {
    const events = eventsOf(oddRun(text), { problems: [text], hints: [text] });
    for (const line of show(events, { reporter, debug, env: { FORCE_COLOR: '1' }, stderr: { write() {} } }).split(
      '\n',
    )) {
      const [plain, ...colored] = line.split(ESCAPE);
      assert.doesNotMatch([plain, ...colored].join('').replaceAll('\t', ''), /[\p{Cc}\u2028]/u);
      for (const piece of colored) assert.match(piece, /^\[[\d;:]*m/);
      if (colored.length > 0) assert.match(colored.at(-1), /^\[(0|22|39)m/);
    }
  });
  fc.assert(property, SEEDED);
});
