import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findSharedFiles } from '#src/runners/mocha/shared-files.js';
import { sandbox } from '../../support/sandbox.js';
import { IN_TURN, mochaProject, testsOf } from './project.js';

const DIRT = {
  'test/a.js': `it('is clean', () => {});`,
  'test/b.js': `it('leaves dirt', () => { globalThis.dirty = true; });`,
};

test('the files that reach into others are told by their text', (t) => {
  const plain = `describe('x', () => { before(() => {}); it('y :)', () => /[)]/.test(\`)\`)); afterEach(f); });`;
  const reaching = {
    'hook.js': `${plain}\nafterEach(restore);`,
    'qualified.js': `const mocha = require('mocha'); if (ci) { mocha.beforeEach(reset); }`,
    'renamed.js': 'const hook = afterEach; hook(restore);',
    'imports-hook.js': `import './support/hook.js'; ${plain}`,
    'calls-helper.js': `const db = require('./support/db').use(); ${plain}`,
    'calls-helper-too.js': `require('./support/db').use(); ${plain}`,
    'global.js': `global.expect = chai.expect;\n${plain}`,
    'setup.js': 'nock.disableNetConnect();',
    'imports-tests.js': `require('./support/tests'); ${plain}`,
  };
  const keeping = {
    'plain.js': plain,
    'only.js': `describe.only('x', () => {});`,
    'mentions.js': `// after(all)\nconst text = "before(x) it.only"; ${plain}`,
    'counts.js': `var after = require('after'); function twice(done) { return after(count, done); } ${plain}`,
    'same-hook.js': `import './support/hook.js'; ${plain}`,
    'same-global.js': `global.expect = chai.expect;\n${plain}`,
    'same-tests.js': `require('./support/tests'); ${plain}`,
    'helper-in-suite.js': `const { use } = require('./support/db'); describe('x', () => { use(); });`,
  };
  const support = {
    'support/hook.ts': 'before(connect);',
    'support/db/index.js': 'exports.use = () => { after(close); };',
    'support/tests.js': plain,
  };
  const box = sandbox(t, { ...reaching, ...keeping, ...support });
  const paths = (files) => Object.keys(files).map((name) => box.path(name));
  const reach = findSharedFiles([...paths(reaching), ...paths(keeping)], { ui: 'bdd', delay: false });
  assert.deepEqual(reach.shared, paths(reaching));
  assert.deepEqual(reach.withOnly, [box.path('only.js')]);
  assert.equal(reach.withRunHook, box.path('support/hook.ts'));
});

test('a root hook in a spec file holds for every file, however they are split or chosen', async (t) => {
  const box = mochaProject(t, {
    ...DIRT,
    'test/z.js': `afterEach(() => assert.ok(!globalThis.dirty)); it('has a test too', () => {});`,
  });
  box.write({ 'test/unmet.js': `// @requires-env NOT_SET_ANYWHERE\nbeforeEach(() => { throw new Error('unmet'); });` });
  const { outcomes, report } = await box.run(['--parallel=3', '--chunk-size=1'], { exit: 1 });
  assert.deepEqual(Object.values(outcomes), ['passed', 'failed', 'skipped', 'passed']);
  assert.equal(report.counts.passed, 3);
  await box.run(['test/b.js'], { exit: 1 });
  await box.run(['test/a.js']);
});

test('a root before or after in a spec file runs once, or once in each process that was asked for', async (t) => {
  const box = mochaProject(t, {
    ...DIRT,
    'test/hooks.js': `before(() => trace('before')); after(() => { trace('after'); assert.ok(!globalThis.dirty); });`,
  });
  assert.match((await box.run([], { exit: 1 })).output, /test\/hooks\.js has a root "before" or "after" hook/);
  assert.deepEqual(box.traces(), ['before', 'after']);
  box.clearTraces();
  await box.run(['--parallel=2', '--sort=name'], { exit: 1 });
  assert.deepEqual(box.traces().sort(), ['after', 'after', 'before', 'before']);
});

test('a root hook that no text shows fails the run, with the remedy', async (t) => {
  const box = mochaProject(t, {
    ...DIRT,
    'node_modules/tidy/index.js': 'afterEach(() => assert.ok(!globalThis.dirty));',
    'test/c.js': `require('tidy'); it('passes', () => {});`,
  });
  const { output } = await box.run(['--parallel=3'], { exit: 1 });
  assert.match(output, /2 files ran without it[\s\S]*--file=test\/c\.js/);
  const { outcomes } = await box.run(['--parallel=3', '--', '--file=test/c.js'], { exit: 1 });
  assert.deepEqual(Object.values(outcomes), ['passed', 'failed', 'passed']);
});

test('.only holds across files', async (t) => {
  const box = mochaProject(t, {
    'test/a.js': `it('prepares', () => { globalThis.isPrepared = true; });`,
    'test/b.js': `describe('b', () => { it.only('is alone', () => assert.ok(!globalThis.isPrepared)); it('is left out', () => {}); });`,
  });
  const { report, output } = await box.run(['--parallel=2']);
  assert.deepEqual(report.files.map(testsOf), [[], ['b > is alone: passed']]);
  assert.match(output, /\.only keeps all other tests from running/);
  assert.equal((await box.run(['test/a.js'])).report.counts.passed, 1);
});

test('root hook plugins run once in a process, or for each file of a project that Mocha runs in parallel', async (t) => {
  const box = mochaProject(t, {
    '.mocharc.json': { require: 'hooks.mjs' },
    'hooks.mjs': `import fs from 'node:fs';
      const trace = (word) => () => fs.appendFileSync(process.env.TRACE, '"' + word + '"\\n');
      export const mochaHooks = async () => ({ beforeAll: trace('open'), beforeEach() { this.pool = 1; }, afterAll: [trace('close')] });`,
    'test/a.js': `beforeEach(() => trace('own')); it('has the pool', function () { assert.equal(this.pool, 1); });`,
    'test/b.js': `describe('b', () => it('has the pool', function () { assert.equal(this.pool, 1); }));`,
  });
  await box.run(IN_TURN);
  assert.deepEqual(box.traces(), ['open', 'own', 'own', 'close']);
  box.clearTraces();
  box.write({ '.mocharc.json': { require: 'hooks.mjs', parallel: true } });
  await box.run(IN_TURN);
  assert.deepEqual(box.traces(), ['open', 'own', 'close', 'open', 'close']);
});

test('a root before that fails or skips does so for every file', async (t) => {
  const box = mochaProject(t, {
    ...DIRT,
    'fail.js': `before(() => assert.fail('no database'));`,
    'skip.js': 'before(function () { this.skip(); });',
  });
  assert.deepEqual(Object.values((await box.run([...IN_TURN, '--', '--file=fail.js'], { exit: 1 })).outcomes), [
    'failed',
    'failed',
  ]);
  assert.equal((await box.run([...IN_TURN, '--', '--file=skip.js'])).report.counts.skipped, 2);
});

test('a cached pass falls when a root hook is added, or when what one reads has changed', async (t) => {
  const box = mochaProject(t, { ...DIRT, 'rule.json': false });
  const cached = async (exit) =>
    (await box.run(['--cache', ...IN_TURN], { exit })).report.files.map((file) => file.cached);
  await cached(0);
  assert.deepEqual(await cached(0), [true, true]);
  box.write({
    'test/_.js': `let isStrict; before(() => { isStrict = JSON.parse(require('node:fs').readFileSync('rule.json')); }); afterEach(() => { if (isStrict && globalThis.dirty) throw new Error('dirt'); });`,
  });
  assert.deepEqual(await cached(0), [false, false, false]);
  box.write({ 'rule.json': true });
  await cached(1);
});
