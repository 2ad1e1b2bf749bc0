// What AVA, Jasmine, QUnit and uvu each make of a file, beyond the contract.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';

const project = (t, runner, script, files) =>
  sandbox(t, { 'package.json': { scripts: { test: script }, devDependencies: { [runner]: '*' } }, ...files }, [runner]);

const inBrief = ({ files }) =>
  Object.values(files).map(({ outcome, tests }) => [
    outcome,
    ...tests.map((one) => `${one.name.join(' › ')}: ${one.outcome}`),
  ]);

const ONE_PIPELINE = ['--parallel=1', '--sort=name'];
const LATE = `setTimeout(() => { throw new Error('too late'); }, 30);`;

test('AVA: its config, kinds of test, hooks and timeout', async (t) => {
  const box = project(t, 'ava', 'ava checks', {
    'ava.config.mjs': `export default { files: ['*/*.js'], environmentVariables: { MODE: 'on' }, timeout: '1h' };`,
    'other/a.js': `throw new Error('not named by the script');`,
    'checks/a.js': `const test = require('ava');
      test.serial('sees', (t) => t.is(process.env.MODE + process.env.NODE_ENV, 'ontest'));
      test.serial.failing('known', (t) => t.fail()); test.skip('skipped', () => {}); test.todo('planned');`,
    'checks/b.js': `const test = require('ava'); test.before(() => { throw new Error('no setup'); }); test('never', (t) => t.pass());`,
    'checks/c.js': `require('ava')('compares', (t) => t.deepEqual({ n: 1 }, { n: 2 }));`,
  });
  const run = await box.run(ONE_PIPELINE, { exit: 1 });
  assert.deepEqual(inBrief(run), [
    ['passed', 'skipped: skipped', 'planned: todo', 'sees: passed', 'known: todo'],
    ['failed', 'never: skipped', 'before hook: failed'],
    ['failed', 'compares: failed'],
  ]);
  assert.match(run.stdout, /- {3}n: 1,\n +\+ {3}n: 2,/);

  box.write({ 'checks/c.js': `require('ava')('hangs', () => new Promise(() => setInterval(() => {}, 1e3)));` });
  assert.match((await box.run(['c.js', '--', '--timeout=1s'], { exit: 1 })).stdout, /AVA's timeout passed/);
});

test("Jasmine: helpers' hooks run for every file, and a focused spec or a failed afterAll is no pass", async (t) => {
  const box = project(t, 'jasmine', 'jasmine --random=false MODE=on', {
    'spec/support/jasmine.json': { spec_dir: 'spec', spec_files: ['*.js'], helpers: ['helpers/*.js'] },
    'spec/helpers/ready.js': 'beforeEach(function () { this.mode = process.env.MODE; });',
    'spec/a.js': `describe('cart', () => { it('sees', function () { expect(this.mode).toBe('on'); }); xit('waits'); });`,
    'spec/b.js': `it('too', function () { expect(this.mode).toBe('on'); setInterval(() => {}, 1e3); });`,
    'spec/c.js': `fit('chosen', () => expect(1).toBe(1));`,
    'spec/d.js': `describe('db', () => { afterAll(() => fail('left open')); it('works', () => expect(1).toBe(1)); });`,
  });
  assert.deepEqual(inBrief(await box.run(ONE_PIPELINE, { exit: 1 })), [
    ['passed', 'cart › sees: passed', 'cart › waits: skipped'],
    ['passed', 'too: passed'],
    ['failed', 'chosen: passed', 'spec/c.js: failed'],
    ['failed', 'db › works: passed', 'db: failed'],
  ]);
});

test('QUnit: each file has its own QUnit, also by import, and a late error fails the file that caused it', async (t) => {
  const imported = (name) => `import QUnit from 'qunit'; QUnit.test('${name}', (t) => t.isEven(2));`;
  const box = project(t, 'qunit', 'qunit --require ./ready.js', {
    'ready.js': 'QUnit.assert.isEven = function (n) { this.equal(n % 2, 0); };',
    'test/a.mjs': imported('a'),
    'test/b.mjs': imported('b'),
    'test/c.js': `QUnit.test('c', (t) => { t.ok(true); ${LATE} });`,
    'test/d.js': `QUnit.module('cart'); QUnit.todo('planned', (t) => t.ok(false)); QUnit.todo('done', (t) => t.ok(true));`,
  });
  const run = await box.run(ONE_PIPELINE, { exit: 1 });
  assert.deepEqual(inBrief(run), [
    ['passed', 'a: passed'],
    ['passed', 'b: passed'],
    ['failed', 'c: passed', 'test/c.js: failed'],
    ['failed', 'cart › planned: todo', 'cart › done: failed'],
  ]);
  assert.equal(run.files['test/b.mjs'].rerunAlone, false);
});

test('uvu: hooks and state, a name filter, a failed hook and a late error', async (t) => {
  const box = project(t, 'uvu', 'uvu test', {
    'test/a.mjs': `import { suite } from 'uvu'; import * as assert from 'uvu/assert';
      const cart = suite('cart', { count: 0 });
      cart.before.each((state) => { state.count++; });
      cart('counts', (state) => assert.is(state.count, 1)); cart('differs', () => assert.is(1, 2)); cart.run();`,
    'test/b.js': `const { test } = require('uvu'); test('b', () => { ${LATE} }); test.run();`,
    'test/c.js': `const { test } = require('uvu'); test.before(() => { throw new Error('no setup'); }); test('c', () => {}); test.run();`,
    'test/d.js': `require('uvu').test('has no run()', () => { throw new Error('it ran'); });`,
  });
  const run = await box.run(ONE_PIPELINE, { exit: 1 });
  assert.deepEqual(inBrief(run), [
    ['failed', 'cart › counts: passed', 'cart › differs: failed'],
    ['failed', 'b: passed', 'test/b.js: failed'],
    ['failed', 'test/c.js: failed'],
    ['failed', 'has no run(): failed'],
  ]);
  assert.deepEqual([run.files['test/a.mjs'].tests[1].error.expected], ['2']);
  assert.deepEqual(inBrief(await box.run(['a.mjs', '-t', 'cart co.nts'])), [['passed', 'cart › counts: passed']]);
});

test('a suite in which one file acts on the others is left to its runner', async (t) => {
  const box = project(t, 'qunit', 'qunit', {
    'test/a.js': 'QUnit.hooks.afterEach((t) => t.ok(false));',
    'test/b.js': `QUnit.test('b', (t) => t.ok(true));`,
    'node_modules/.bin/qunit': `#!/bin/sh\nexec node node_modules/qunit/bin/qunit.js`,
  });
  fs.chmodSync(box.path('node_modules/.bin/qunit'), 0o755);
  const { outcomes, stdout } = await box.run([], { exit: 1 });
  assert.deepEqual(outcomes, { qunit: 'failed' });
  assert.match(stdout, /test\/a\.js acts on other test files.*not ok 1 b/s);
});

test('QUnit: a folder stands for its .mjs files too, from 2.24 on', async (t) => {
  const box = sandbox(t, { 'package.json': { scripts: { test: 'qunit' } }, 'test/a.js': '', 'test/b.mjs': '' });
  const listUnder = async (version) => {
    box.write({ 'node_modules/qunit/package.json': { version } });
    return (await box.start(['list', '--sort=name']).ended).stdout;
  };
  assert.equal(await listUnder('2.23.1'), 'test/a.js\n');
  assert.equal(await listUnder('2.24.0'), 'test/a.js\ntest/b.mjs\n');
});

test("a suite of the config with files of its own is refused where it can't be split", async (t) => {
  const box = project(t, 'qunit', 'qunit', {
    'paralane.config.json': { suites: { own: { runner: 'qunit', include: ['checks'] } } },
    'checks/a.js': 'QUnit.hooks.afterEach((t) => t.ok(false));',
    'checks/b.js': '',
  });
  const { code, output } = await box.start([]).ended;
  assert.equal(code, 2);
  assert.match(output, /checks\/a\.js acts on other test files/);
});
