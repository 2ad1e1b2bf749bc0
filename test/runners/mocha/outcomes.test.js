import assert from 'node:assert/strict';
import { test } from 'node:test';
import { IN_TURN, mochaProject, testsOf } from './project.js';

test('tests and hooks are counted as Mocha counts them', async (t) => {
  const box = mochaProject(t, {
    'test/a-hooks.js': `describe('broken', () => { before(() => assert.fail('no database')); it('never runs', () => {}); });
      describe('next', () => it('runs', () => assert.deepEqual([1], [2])));`,
    'test/b-bails.js': `describe('bails', function () { this.bail(true); it('is not held up by another file', () => {}); });`,
    'test/c-pending.js': `it('has no body'); it.skip('skipped', () => {});
      it('skips itself', function (done) { setImmediate(() => this.skip()); });
      describe('async', async () => { await 0; it('is declared a tick late', () => {}); });`,
    'test/d-retries.js': `let tries = 0; it('settles', function () { this.retries(2); assert.equal(++tries, 2); });`,
  });
  const { files, report } = await box.run(IN_TURN, { exit: 1 });
  assert.deepEqual(Object.values(files).map(testsOf), [
    ['broken > "before all" hook for "never runs": failed', 'next > runs: failed'],
    ['bails > is not held up by another file: passed'],
    ['has no body: skipped', 'skipped: skipped', 'skips itself: skipped', 'is declared a tick late: passed'],
    ['settles: passed'],
  ]);
  assert.deepEqual([files['test/d-retries.js'].flaky, report.counts.flaky], [true, 1]);
});

test('--check-leaks allows what a file sets as it loads, and --forbid-pending and --forbid-only fail their files', async (t) => {
  const box = mochaProject(t, {
    'test/a.js': `it('is clean', () => {});`,
    'test/b.js': `Object.assign(globalThis, { atLoad: 1 }); it('is clean', () => {});`,
    'test/leak.js': `it('leaks', () => { globalThis.leaked = 1; });`,
    'test/only.js': `describe('focused', () => it.only('is forgotten', () => {}));`,
    'test/pending.js': `it('is to do');`,
  });
  const rules = ['--check-leaks', '--forbid-pending', '--forbid-only'];
  const { report, output } = await box.run([...IN_TURN, '--', ...rules], { exit: 1 });
  assert.deepEqual(
    report.files.map((file) => file.outcome),
    ['passed', 'passed', 'failed', 'failed', 'failed'],
  );
  assert.deepEqual(report.files.slice(0, 2).map(testsOf), [['is clean: passed'], ['is clean: passed']]);
  for (const shown of [/leak\(s\) detected: 'leaked'/, /`\.only` forbidden/, /Pending test forbidden/])
    assert.match(output, shown);
});

test(`Mocha's --bail stops the run`, async (t) => {
  const box = mochaProject(t, {
    'test/a.js': `it('fails', () => assert.fail()); it('is not reached', () => {});`,
    'test/b.js': `it('passes', () => {});`,
  });
  const { files } = await box.run([...IN_TURN, '--', '--bail'], { exit: 1 });
  assert.deepEqual([testsOf(files['test/a.js']), files['test/b.js'].outcome], [['fails: failed'], 'not-run']);
});

test('under --delay, files wait for run() and keep their own tests', async (t) => {
  const box = mochaProject(t, {
    'test/a.js': `it('finds it ready', () => assert.ok(globalThis.isReady));`,
    'test/b.js': `delay(30).then(() => { globalThis.isReady = true; it('comes late', () => {}); run(); });`,
  });
  const { report } = await box.run(['--parallel=2', '--', '--delay']);
  assert.deepEqual(report.files.map(testsOf), [['finds it ready: passed'], ['comes late: passed']]);
});

test('under coverage, a module keeps its state from file to file of a process, as it does under Mocha', async (t) => {
  const asks = `it('asks', () => assert.equal(require('../src/cached.cjs')(), 42));`;
  const box = mochaProject(t, {
    '.mocharc.json': { require: 'hooks.js' },
    'hooks.js': `exports.mochaHooks = { beforeAll() { require('./pool.cjs').isOpen = true; }, afterAll: () => assert.ok(require('./pool.cjs').isOpen) };`,
    'pool.cjs': '',
    'src/cached.cjs':
      'let kept;\nmodule.exports = () => {\n  if (kept) {\n    return kept;\n  }\n  kept = 42;\n  return kept;\n};\n',
    'test/a.js': asks,
    'test/b.js': asks,
    'test/c.js': asks,
  });
  for (const [split, missed] of Object.entries({ '--parallel=1': [], '--chunk-size=1': ['DA:4,0'] })) {
    await box.run(['coverage', '--include=src/**', '--lcov=lcov.info', split]);
    const lines = box.read('lcov.info').match(/^SF:.*|^DA:\d+,0$/gm);
    assert.deepEqual(lines, ['SF:src/cached.cjs', ...missed], split);
  }
});
