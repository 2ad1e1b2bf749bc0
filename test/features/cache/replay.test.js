import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { sandbox, waitFor } from '../../support/sandbox.js';
import { FAILING, nodeTest, PASSING } from '../../support/sources.js';

const ran = ({ report }) => report.files.filter((file) => !file.cached).map((file) => file.path.slice(5));

test('only a clean pass is replayed, with its tests', async (t) => {
  const box = sandbox(t, {
    'test/passes.js': nodeTest(`test('one', () => {}); test.skip('two');`),
    'test/fails.js': FAILING,
    'test/flaky.js': nodeTest(`test('flaky', () => assert.ok(!/n[1-3]$/.test(process.env.PROCESS_UNIQUE_ID)));`),
  });
  const run = () => box.run(['--cache', '--retries=1', '--parallel=1', '--sort=name'], { exit: 1 });
  const first = await run();
  assert.equal(first.files['test/flaky.js'].flaky, true);
  const second = await run();
  assert.deepEqual(ran(second), ['fails.js', 'flaky.js']);
  assert.deepEqual(second.files['test/passes.js'].tests, first.files['test/passes.js'].tests);
});

test('a pass stands for its options, lockfile and variables, and outlasts a plain run', async (t) => {
  const box = sandbox(t, { 'test/a.js': PASSING, 'package-lock.json': {} });
  const isCached = async (args, env) => ran(await box.run(['--cache', ...args], { env })).length === 0;
  await isCached([]);
  await box.run([]);
  fs.utimesSync(box.path('test/a.js'), 1, 1);
  assert.equal(await isCached(['--parallel=3', '--reporter=spec']), true);
  assert.equal(await isCached(['-t', 'passes']), false);
  assert.equal(await isCached(['--', '--no-warnings']), false);
  assert.equal(await isCached([]), true);
  box.write({ 'package-lock.json': { edited: true } });
  assert.equal(await isCached([]), false);
  assert.equal(await isCached([], { TZ: 'Asia/Tokyo' }), false);
});

test('a pass is not stored with an input that was edited, removed or made while it ran', async (t) => {
  // The probe doesn't note `statfs`, so the signal to go on is no input.
  const waits = (before) =>
    nodeTest(`test('it', async () => {
      ${before};
      trace(1);
      while (!(await fs.promises.statfs('../go').catch(() => false))) await delay(10);
    });`);
  const box = sandbox(t, {
    'test/edited.js': waits(`assert.equal(fs.readFileSync('a', 'utf8'), 'good')`),
    'test/removed.js': waits(`assert.ok(fs.existsSync('b'))`),
    'test/made.js': waits(`assert.ok(!fs.existsSync('c'))`),
    'test/untouched.js': waits(''),
    a: 'good',
    b: '',
  });
  const first = box.run(['--cache', '--parallel=4']);
  await waitFor('the reads', () => box.traces().length === 4);
  fs.rmSync(box.path('b'));
  box.write({ a: 'bad!', c: '', '../go': '' });
  await first;
  const second = await box.run(['--cache'], { exit: 1 });
  assert.deepEqual(ran(second), ['edited.js', 'made.js', 'removed.js']);
  assert.equal(second.report.counts.failed, 3);
});

test('replayed coverage is whole, also that of a preload, which only the first file of a process hands over', async (t) => {
  const box = sandbox(t, {
    'boot.js': `require('./src/a.js');`,
    'src/a.js': 'void 0;\n',
    'src/b.js': 'void 0;\n',
    'test/1.js': PASSING,
    'test/2.js': nodeTest(`test('b', () => { require('../src/b.js'); });`),
  });
  const options = ['--cache', '--bootstrap=boot.js', '--chunk-size=auto', '--parallel=1', '--sort=name'];
  const run = () => box.run(['coverage', ...options, '--lcov=../lcov', '--include=src/**', '--all', '--100']);
  await run();
  const whole = box.read('../lcov');
  assert.deepEqual(ran(await run()), []);
  assert.equal(box.read('../lcov'), whole);
  fs.rmSync(box.path('test/1.js'));
  assert.deepEqual(ran(await run()), ['2.js']);
});

test("the coverage of Mocha's global fixtures is replayed too", async (t) => {
  const files = {
    '.mocharc.json': { require: './fixtures.js' },
    'fixtures.js': `exports.mochaGlobalSetup = () => require('./src/a.js');`,
    'src/a.js': 'void 0;\n',
    'test/1.js': `it('one', () => {});`,
    'test/2.js': `it('two', () => {});`,
  };
  const box = sandbox(t, files, ['mocha']);
  const run = () => box.run(['coverage', '--cache', '--parallel=2', '--text', '--include=src/**', '--all', '--100']);
  await run();
  assert.deepEqual(ran(await run()), []);
});

test('Mocha files that need each other are replayed all or none', async (t) => {
  const box = sandbox(t, { 'test/a.js': `it.only('a', () => {});`, 'test/b.js': `it('b', () => { throw 1; });` }, [
    'mocha',
  ]);
  await box.run(['--cache']);
  box.write({ 'test/a.js': `it('a', () => {});` });
  assert.deepEqual(ran(await box.run(['--cache'], { exit: 1 })), ['a.js', 'b.js']);
});

test("Mocha's options count wherever they come from, and a name filter leaves a failure standing", async (t) => {
  const leaks = `it('leaks', () => { globalThis.leaked = 1; }); it('is sound', () => {});`;
  const box = sandbox(t, { 'test/a.js': leaks, '../.mocharc.json': {} }, ['mocha']);
  await box.run(['--cache']);
  await box.run(['--cache'], { exit: 1, env: { MOCHA_OPTIONS: '--check-leaks' } });
  await box.run(['--cache']);
  box.write({ '../.mocharc.json': { 'check-leaks': true } });
  await box.run(['--cache'], { exit: 1 });
  await box.run(['--', '--grep', 'sound']);
  await box.run(['--failed'], { exit: 1 });
});
