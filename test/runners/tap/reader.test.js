import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { TapReader } from '#src/runners/tap/reader.js';

function read(chunks, { exit = { code: 0, signal: null }, ...options } = {}) {
  const records = [];
  const reader = new TapReader((record) => records.push(record), { path: 'a.t', isHosted: true, ...options });
  for (const chunk of [chunks].flat()) reader.stdout(Buffer.from(chunk));
  if (exit) reader.end(exit);
  const tests = records.flatMap((record) => record.test ?? []);
  const fault = records.find((record) => record.type === 'error')?.error.message;
  return { records, tests, fault, outcomes: tests.map(({ name, outcome }) => `${name.join(' > ')}: ${outcome}`) };
}

test('a stream that is broken is a failure, with the cause', () => {
  const broken = {
    '': /no plan and no test/,
    'ok 1\n': /no plan for the 1 test/,
    '1..3\nok 1\n': /plan is 1\.\.3, but 1 test ran/,
    '1..1\nok 1\nok 2\n': /but 2 tests ran/,
    '1..2\nok 1\nok 1\n': /Test 2 of the plan never ran/,
    '1..1\nok 1\n1..1\n': /more than one plan/,
    'ok 1\n1..2\nok 2\n': /neither before nor after/,
    'ok 1\n1..1\nBail out! no database\n': /^Bail out! no database$/,
    '1..1\n# Subtest: a\n    Bail out!\n': /^Bail out!$/,
    '1..1\nok 1 - a {\n    ok 1\n': /subtest "a" never ended/,
  };
  for (const [text, cause] of Object.entries(broken)) assert.match(read(text).fault ?? 'none', cause, text);
  for (const text of ['1..0\n', '\ufeff1..2\r\nok 2\r\nok 1', 'ok\nok\n1..2\n'])
    assert.equal(read(text).fault, undefined, text);
});

test('directives, escapes and a skipped file', () => {
  const { tests } = read('1..4\nok 1 - a # SKIP no db\nnot ok 2 b # todo\nok 3 - c \\# SKIP\nok 4 # time=2s\n');
  assert.deepEqual(
    tests.map(({ name, outcome, reason, durationMs }) => [...name, outcome, reason, durationMs]),
    [
      ['a', 'skipped', 'no db', 0],
      ['b', 'todo', undefined, 0],
      ['c # SKIP', 'passed', undefined, 0],
      ['test 4', 'passed', undefined, 2000],
    ],
  );
  assert.equal(read('1..0 # SKIP not on Windows\n').tests[0].reason, 'not on Windows');
});

test('the innermost points of subtests are the tests, in each of their forms', () => {
  const forms = [
    '# Subtest: outer\n    ok 1 - a\n    not ok 2 - b\n    1..2\nnot ok 1 - outer\n1..1\n',
    '    # Subtest: outer\n    ok 1 - a\n    not ok 2 - b\n    1..2\nnot ok 1 - outer\n1..1\n',
    'not ok 1 - outer {\n    ok 1 - a\n    not ok 2 - b\n    1..2\n}\n1..1\n',
  ];
  for (const form of forms) assert.deepEqual(read(form).outcomes, ['outer > a: passed', 'outer > b: failed'], form);
  for (const end of ['    1..2\nok 1 - outer', 'ok 1 - outer', '    1..1\nnot ok 1 - outer']) {
    assert.deepEqual(
      read(`# Subtest: outer\n    ok 1 - a\n${end}\n1..1\n`).outcomes,
      ['outer > a: passed', 'outer: failed'],
      end,
    );
  }
});

test('diagnostics explain a failure, and nothing in them is TAP', () => {
  const yaml = [
    'operator: equal',
    'expected: |-',
    '  { a: 1 }',
    `actual:   'b'`,
    'stack: |-',
    '  Error: x',
    '      at f (a.js:1:2)',
    'not ok 9',
  ];
  const { tests, fault } = read(
    `TAP version 13\nnot ok 1 equal\n  ---\n${yaml.map((line) => `    ${line}\n`).join('')}  ...\n1..1\n`,
  );
  assert.deepEqual([tests.length, fault], [1, undefined]);
  assert.deepEqual([tests[0].error.expected, tests[0].error.actual], ['{ a: 1 }', `'b'`]);
  assert.match(tests[0].error.stack, /^ {4}at f \(a\.js:1:2\)$/m);
  assert.match(read('not ok 1 - sum\n#   got: 3\n1..1\n').tests[0].error.message, /sum\ngot: 3/);
});

test(`tape's points are found in and behind a test's own output`, () => {
  const text = 'TAP version 13\n# adds\nok\nis ok 1 here\nok 1 a\n...ok 2 b\n...not ok 3 c\n\n1..3\n# tests 3\n';
  const { outcomes, fault } = read(text, { isTape: true });
  assert.deepEqual([outcomes, fault], [['adds > a: passed', 'adds > b: passed', 'adds > c: failed'], undefined]);
});

test('a point has the lines that were printed since the last point of its test', () => {
  const stream = 'TAP version 13\nloading\n# a\none\ntwo\nok 1 x\nnot ok 2 y\nlate\n# b\nthree\nok 3 z\n1..3\n';
  assert.deepEqual(
    read(stream, { isTape: true }).tests.map(({ output }) => output),
    ['one\ntwo', undefined, 'three'],
  );
});

test('a program that lives on after its plan has its whole verdict before its final record', () => {
  const { records } = read('1..1\nnot ok 1\n', { isHosted: false, exit: null });
  assert.deepEqual(
    records.map(({ type }) => type),
    ['test-end', 'file-end'],
  );
  assert.deepEqual(
    read('1..2\nok 1\n', { isHosted: false, exit: { code: null, signal: 'SIGSEGV' } }).records.length,
    1,
  );
});

test('neither junk nor where the chunks are cut changes the results', () => {
  const junk = fc.oneof(
    fc.uint8Array().map((bytes) => Buffer.from([0xff, ...bytes.filter((byte) => byte !== 0x0a)])),
    fc.constantFrom('\r', 'x'.repeat(40_000), '  ---', '}', '\u2028'),
  );
  const points = fc.array(fc.tuple(fc.boolean(), junk), { maxLength: 8 });
  fc.assert(
    fc.property(points, fc.array(fc.nat(200)), (made, sizes) => {
      const parts = made.flatMap(([ok, noise], at) => [noise, `\n${ok ? '' : 'not '}ok ${at + 1} - é\n`]);
      let rest = Buffer.concat([...parts, `1..${made.length}\n`].map((part) => Buffer.from(part)));
      const chunks = [...sizes, Infinity].map((size) => {
        const chunk = rest.subarray(0, size);
        rest = rest.subarray(size);
        return chunk;
      });
      const { outcomes, fault } = read(chunks);
      assert.deepEqual([outcomes, fault], [made.map(([ok]) => `é: ${ok ? 'passed' : 'failed'}`), undefined]);
    }),
    { seed: 1, numRuns: 200 },
  );
});
