import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { codeFrame } from '#src/reporters/failure/code-frame.js';
import { diffLines } from '#src/reporters/failure/diff.js';
import { headline } from '#src/reporters/failure/headline.js';
import { locationText, trimError } from '#src/reporters/failure/stack.js';
import { choosePalette, NO_COLORS } from '#src/reporters/terminal/palette.js';
import { sandbox } from '../support/sandbox.js';
import { cutShort, failed, passed, ROOT, result, show } from './runs.js';

const SOURCE = ['const a = 1;', '', "test('adds', () => {", '\tassert.equal(a, 2);', '});', '', 'done();'].join('\n');

const reportOf = (file, options) =>
  show([{ type: 'file-finished', result: file }], { reporter: 'spec', ...options }).replace(/^.*?\n\n/s, '');

function trimmed(message, stack) {
  const { trace, origin, ...rest } = trimError({ message, stack }, ROOT);
  const text = (entry) => (typeof entry === 'string' ? entry : `${entry.callee ?? ''}@${locationText(entry, ROOT)}`);
  return { ...rest, trace: trace.map(text), origin: origin && locationText(origin, ROOT) };
}

test('a failure has its message, diff, code frame, stack and output', (t) => {
  const box = sandbox(t, { 'test/a b.js': SOURCE });
  const stack = `AssertionError: off\n    at Context.<anonymous> (${pathToFileURL(box.path('test/a b.js'))}:4:9)\n    at run (node:internal/x:1:1)`;
  const tests = [passed('fine'), failed(['math', 'adds'], { message: 'off', stack, expected: '2', actual: '1' })];
  assert.equal(
    reportOf(
      result('test/a b.js', { tests, output: 'one\r\ntwo\rthree\x00\x1b[2J\n', attempts: 2, rerunAlone: true }),
      { root: box.root },
    ),
    `FAIL test/a b.js  1 of 2 tests · 10ms · pipeline 1 · 2 attempts · rerun alone

  ✗ math › adds

    off

    - expected  2
    + actual    1

      2 │
      3 │ test('adds', () => {
    > 4 │   assert.equal(a, 2);
        │          ^
      5 │ });
      6 │

    at test/a b.js:4:9

  Output
  │ one
  │ two
  │ three␀
`,
  );
});

test('an error with no stack points at its test', (t) => {
  const box = sandbox(t, { 'a.js': SOURCE });
  const file = result('a.js', { tests: [failed('adds', 'timed out', { line: 3 })] });
  assert.match(reportOf(file, { root: box.root }), /> 3 │ test\('adds'.*at a\.js:3\n/s);
});

test('a crash gives its reason once, the test and the native stack', () => {
  const text = reportOf(cutShort('a.js', 'crashed', 'Killed by SIGSEGV.', { backtrace: '#0 kill ()' }));
  assert.match(
    text,
    /^CRASH a\.js.*\n\n {2}Killed by SIGSEGV\.\n\n {2}✗ culprit\n\n {2}Native stack\n {2}│ #0 kill \(\)\n$/,
  );
});

test('an error at load is said once', () => {
  const tests = [failed('a.js', { message: 'No module\nRequire stack', stack: 'Error: No module' })];
  const text = reportOf(result('a.js', { reason: 'An error outside the tests: No module', tests }));
  assert.match(text, /^FAIL a\.js.*\n\n {2}✗ Outside the tests\n\n {4}No module\n {4}Require stack\n$/);
});

test("the gist of a runner's comparison has its values", () => {
  const gists = [
    "Expected values to be strictly deep-equal:\n+ actual - expected\n\n  {\n+   unit: 'kg'\n-   unit: 'g'\n  }",
    'expect(received).toBe(expected)\n\nExpected: 3\nReceived: 2',
    'expect(received).toEqual(expected)\n\n- Expected  - 1\n+ Received  + 1\n\n- 3\n+ 2',
    "Failed asserting that two strings are equal.\n--- Expected\n+++ Actual\n@@ @@\n-'a'\n+'b'",
    'Cannot find module\nRequire stack:\n- a.js',
  ].map((message) => headline({ message }));
  assert.deepEqual(gists, [
    "Expected values to be strictly deep-equal: + unit: 'kg' - unit: 'g'",
    'expect(received).toBe(expected) Expected: 3 Received: 2',
    'expect(received).toEqual(expected) - 3 + 2',
    "Failed asserting that two strings are equal. -'a' +'b'",
    'Cannot find module',
  ]);
});

test('one error of many tests prints once, and past 20 errors each gets a line', () => {
  const same = ['a', 'b'].map((name) => failed(name, 'the hook broke'));
  const others = Array.from({ length: 25 }, (_, i) => failed(`case ${i}`, `error ${i}\ndetail\nmore`));
  const text = reportOf(result('a.js', { tests: [...same, ...others] }));
  assert.match(text, /✗ a\n {2}✗ b\n\n {4}the hook broke\n/);
  assert.match(text, /✗ case 24 {2}error 24\n/);
  assert.equal(text.match(/detail/g).length, 19);
});

test("a stack loses Node's and the runner's frames, and keeps a dependency's and the causes", () => {
  const stack = `TypeError: no
    at parse (${ROOT}/node_modules/yaml/index.js:9:1)
    at Array.map (<anonymous>)
    at async load (${ROOT}/src/load (1).js:2:3)
    at callFn (${ROOT}/node_modules/mocha/lib/runnable.js:1:1)
    at process.processImmediate (node:internal/timers:483:21)
Caused by: Error: inner
    at src/inner.js:4:5`;
  assert.deepEqual(trimmed('no', stack), {
    message: 'TypeError: no',
    trace: [
      'parse@node_modules/yaml/index.js:9:1',
      'load@src/load (1).js:2:3',
      'Caused by: Error: inner',
      '@src/inner.js:4:5',
    ],
    origin: 'src/load (1).js:2:3',
  });
});

test("a deep stack is cut, but never before the project's first frame", () => {
  const stack = `Error: no\n${`    at f (${ROOT}/node_modules/x/x.js:1:1)\n`.repeat(50)}    at ${ROOT}/a.js:7:1`;
  const { trace, origin } = trimmed('no', stack);
  assert.deepEqual([trace.length, origin], [4, 'a.js:7:1']);
});

test("it finds the place of a syntax error and of PHPUnit's failure, and none inside a message", () => {
  const syntax = `${ROOT}/a.js:3\nconst = 1;\n      ^\n\nSyntaxError: Unexpected token\n    at wrapSafe (node:internal/x:1:1)`;
  assert.equal(trimmed('Unexpected token', syntax).origin, 'a.js:3');
  assert.equal(
    trimmed('Failed.', `${ROOT}/vendor/phpunit/phpunit/A.php:1\n${ROOT}/tests/ATest.php:12\n`).origin,
    'tests/ATest.php:12',
  );
  const quoting = `The child said:\n    at ${ROOT}/child.js:1:1`;
  assert.deepEqual(trimmed(quoting, `Error: ${quoting}\n    at ${ROOT}/a.js:2:2`).trace, ['@a.js:2:2']);
});

test('a diff folds equal lines, and shows what is invisible', () => {
  const lines = (changed) => Array.from({ length: 20 }, (_, i) => (i === 10 ? changed : i)).join('\n');
  assert.deepEqual(diffLines(lines('ten'), lines('ten\r'), NO_COLORS).slice(2), [
    ...['  … 7 equal lines', '  7', '  8', '  9', '- ten', '+ ten␍'],
    ...['  11', '  12', '  13', '  … 6 equal lines'],
  ]);
});

test('a diff marks the words that changed', () => {
  const colors = choosePalette({}, true);
  assert.equal(
    diffLines('total: 10', 'total: 12', colors).at(-1),
    colors.green(`+ actual    total: ${colors.inverse('12')}`),
  );
});

test('two long texts with nothing in common give a bounded diff', () => {
  const side = (mark) => Array.from({ length: 5000 }, (_, i) => mark + i).join('\n');
  const lines = diffLines(side('a'), side('b'), NO_COLORS);
  assert.deepEqual([lines.length, lines.at(-1)], [404, '  … 4800 more lines']);
});

test('a code frame reads any encoding, follows a far column, and is absent where it would mislead', (t) => {
  const box = sandbox(t, {
    'plain.js': SOURCE,
    'windows.js': Buffer.from(`\ufeff${SOURCE.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'minified.js': `${'a;'.repeat(500)}boom();${'b;'.repeat(500)}\nend();`,
    'wide.js': "t('漢字', boom);",
  });
  const frame = (name, line, column) => codeFrame({ file: box.path(name), line, column }, NO_COLORS, 100);
  assert.deepEqual(frame('windows.js', 4, 2), frame('plain.js', 4, 2));
  const [code, caret, next] = frame('minified.js', 1, 1001);
  assert.equal(next, '  2 │ end();');
  assert.ok(code.length < 120 && code.indexOf('boom') === caret.indexOf('^'));
  assert.equal(frame('wide.js', 1, 9)[1], `    │ ${' '.repeat(10)}^`);
  assert.deepEqual([frame('plain.js', 99), frame('gone.js', 1), frame('.', 1)], [[], [], []]);
});

test('an error that recurs outside the tests shows once', () => {
  const errors = [{ message: 'too slow' }, { message: 'too slow' }, { message: 'closed' }];
  const report = reportOf({ ...result('test/a.test.js'), outcome: 'failed', errors });
  assert.deepEqual(report.match(/too slow|closed/g), ['too slow', 'closed']);
});
