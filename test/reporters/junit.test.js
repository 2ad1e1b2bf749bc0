import assert from 'node:assert/strict';
import { test } from 'node:test';
import { XMLParser } from 'fast-xml-parser';
import { junitReport } from '#src/reporters/junit.js';
import { attempt, cutShort, failed, passed, result, summaryOf, unstarted } from './runs.js';

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: '',
  htmlEntities: true,
  isArray: (name) => ['testsuite', 'testcase', 'property'].includes(name),
});
const read = (files, more) => parser.parse(junitReport(summaryOf(files, more))).testsuites;
const totals = ({ tests, failures, errors, skipped }) => [tests, failures, errors, skipped].map(Number);

test('a file is a suite and a test is a case, with its place, its error and its reason', () => {
  const error = {
    message: 'a < b\nagain',
    stack: 'TypeError: a < b\nagain\n    at a.js:3:1',
    expected: '1',
    actual: '2',
  };
  const tests = [
    passed(['cart', 'adds'], { line: 2, durationMs: 1234 }),
    failed('compares', error),
    passed('off', { outcome: 'skipped', reason: 'needs pg' }),
    passed('soon', { outcome: 'todo' }),
  ];
  const report = read([result('a&b.js', { tests, output: '\x1b[31msaid\x1b[0m' })]);
  const [suite] = report.testsuite;
  const [adds, compares, off, soon] = suite.testcase;
  assert.deepEqual(
    [totals(report), totals(suite)],
    [
      [4, 1, 0, 2],
      [4, 1, 0, 2],
    ],
  );
  assert.deepEqual(adds, { name: 'cart › adds', classname: 'a&b.js', file: 'a&b.js', line: '2', time: '1.234' });
  assert.deepEqual(compares.failure, {
    message: error.message,
    type: 'TypeError',
    '#text': `${error.stack}\n\nExpected:\n1\n\nActual:\n2`,
  });
  assert.deepEqual([off.skipped.message, soon.skipped.message, suite['system-out']], ['needs pg', 'To do', 'said']);
});

test('every file that did not pass has one case that says why', () => {
  const report = read([
    { ...cutShort('1.js', 'crashed', 'It died.'), reason: 'It died. Use --backtrace.' },
    cutShort('2.js', 'timed-out', 'It hung.'),
    result('3.js', { tests: [failed('3.js', 'Cannot find module')] }),
    unstarted('4.js', 'failed', 'No pg.'),
    unstarted('5.js', 'skipped', 'No ffmpeg.'),
    unstarted('6.js', 'not-run', 'Stopped.'),
    result('7.js', { outcome: 'crashed', reason: 'It died later.', tests: [failed('own', 'no')] }),
    result('8.js', { tests: [failed('own', 'no')], errors: [{ message: 'The hook broke.' }] }),
  ]);
  const lastCases = report.testsuite.map(({ testcase }) => testcase.at(-1));
  assert.deepEqual(
    lastCases.map(({ error, skipped }) => error?.message ?? `skipped: ${skipped.message}`),
    [
      'It died.',
      'It hung.',
      'Cannot find module',
      'No pg.',
      'skipped: No ffmpeg.',
      'skipped: Stopped.',
      'It died later.',
      'The hook broke.',
    ],
  );
  assert.deepEqual(totals(report), [12, 2, 6, 2]);
});

test('earlier tries show as reruns, and count as no failure', () => {
  const report = read([
    result('1.js', { flaky: true, attempts: 2, earlier: [attempt('retry', [failed('works', 'unlucky')])] }),
    result('2.js', { tests: [failed('works', 'still')], earlier: [attempt('retry', [failed('works', 'first')])] }),
    result('3.js', {
      rerunAlone: true,
      earlier: [attempt('rerun-alone', [failed('3.js', 'died')], { outcome: 'crashed' })],
    }),
    result('4.js', { flaky: true, tests: [passed('retried by its runner', { flaky: true })] }),
  ]);
  const [flaky, broken, alone, own] = report.testsuite.map(({ testcase }) => testcase[0]);
  assert.deepEqual(
    [flaky.flakyFailure.message, broken.rerunFailure.message, alone.flakyError.message],
    ['unlucky', 'first', 'died'],
  );
  assert.ok(own.flakyFailure);
  assert.deepEqual(report.testsuite[2].properties.property.at(-1), { name: 'rerunAlone', value: 'true' });
  assert.deepEqual(totals(report), [4, 1, 0, 0]);
});

test('the report of a failed run always holds a failure', () => {
  const errors = (files, more) => Number(read([result('a.js'), ...files], more).errors);
  assert.equal(errors([]), 0);
  assert.equal(errors([], { problems: ['Too little coverage.'] }), 1);
  assert.equal(errors([], { interrupted: 'SIGINT' }), 1);
  assert.equal(errors([unstarted('b.js', 'not-run', 'Stopped.')]), 1);
});
