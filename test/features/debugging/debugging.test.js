import assert from 'node:assert/strict';
import { test } from 'node:test';
import { failedTestsPattern } from '#src/reporters/failure/rerun-test.js';
import { jestProject } from '../../runners/jest/dialect.js';
import { sandbox } from '../../support/sandbox.js';
import { commonJs, nodeTest } from '../../support/sources.js';

test('a line selects the innermost test, subtest or suite around it', async (t) => {
  const source = nodeTest(`const check = (name) => test(name, () => trace(name));
    describe('suite', () => {
      beforeEach(() => {}); // hook
      check('first');
      check('second'); // helper
    });
    test('outer', async (t) => {
      await t.test('one', () => trace('one'));
      await t.test('two', () => {
        trace('two'); // subtest
      });
    });
    String(1); // outside`);
  const box = sandbox(t, { 'test/a.test.js': source });
  const at = (mark) => `test/a.test.js:${source.split('\n').findIndex((line) => line.endsWith(`// ${mark}`)) + 1}`;
  for (const [filters, ran] of [
    [[at('hook')], ['first', 'second']],
    [
      [at('helper'), `${at('subtest')}:9`],
      ['second', 'two'],
    ],
  ]) {
    await box.run(filters);
    assert.deepEqual(box.traces(), ran);
    box.clearTraces();
  }
  await box.refuses([at('helper'), at('outside')], /No test or suite encloses test\/a\.test\.js:15/);
  await box.refuses(['test/a.test.js:999'], /a\.test\.js:999/);
});

test('a runner that lacks an ability says so, and its focused tests are found in the source', async (t) => {
  const tape = (call) => `const test = require('tape');\n${call}('test.only(', (t) => t.end());`;
  const box = sandbox(t, { 'test/a.js': tape('test.only'), 'test/b.js': tape('test') }, ['tape']);
  await box.refuses(['test/a.js:2'], /can't run the test at a line.*\n.*-t/);
  await box.refuses(['list', '--tests'], /can't list tests/);
  await box.refuses(['-u'], /-u has no effect under tape/);
  const { outcomes } = await box.run(['--forbid-only'], { exit: 1 });
  assert.deepEqual(outcomes, { 'test/a.js': 'failed', 'test/b.js': 'passed' });
});

test("-u counts what it changes, and at a line it keeps the other tests' snapshots", async (t) => {
  const shots = (value, ...names) =>
    commonJs(names.map((name) => `test('${name}', () => expect(${value}).toMatchSnapshot());`).join('\n'));
  const box = jestProject(t, { 'a.test.js': shots(1, 'a', 'b', 'c') });
  assert.match((await box.run(['-u'])).output, /^Snapshots: 3 written$/m);
  box.write({ 'a.test.js': shots(2, 'a', 'b') });
  assert.match((await box.run(['-u', 'a.test.js:2'])).output, /^Snapshots: 1 updated$/m);
  assert.match((await box.run(['-u'])).output, /^Snapshots: 1 updated, 1 removed$/m);
});

test('the command under a failure runs the failed test alone', async (t) => {
  const source = nodeTest(
    `test('adds (1)', (t) => t.test('inner', () => assert.fail())); test('adds (1) twice', () => trace('ran'));`,
  );
  const box = sandbox(t, { 'test/a.test.js': source });
  const [, pattern] = /Rerun: npx paralane '--filter=(.*)' test\/a\.test\.js/.exec(
    (await box.run([], { exit: 1 })).output,
  );
  box.clearTraces();
  const { report } = await box.run(['-t', pattern], { exit: 1 });
  assert.deepEqual([report.counts.failed, box.traces()], [2, []]);

  const failing = (...names) => ({
    path: 'a.js',
    tests: [{ name: ['ok'], outcome: 'passed' }, ...names.map((name) => ({ name: [name], outcome: 'failed' }))],
  });
  assert.equal(failedTestsPattern(failing('a', 'b.c')), 'a|b\\.c');
  for (const names of [['a.js'], ['"before each" hook for "a"'], ['a', 'b', 'c', 'd']])
    assert.equal(failedTestsPattern(failing(...names)), undefined);
});
