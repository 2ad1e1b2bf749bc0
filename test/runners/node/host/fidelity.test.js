// Every file here must get from paralane, at any chunk size, the counts that Node's own runner gives it.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { sandbox } from '../../../support/sandbox.js';
import { nodeTest, nodeTestEsm, PASSING } from '../../../support/sources.js';

const GREEN = {
  'nested.js': `describe('outer', () => { describe('inner', () => { test('a', () => {}); }); test.skip('b'); test.todo('c'); });
    test('parent', async (t) => { await t.test('child', (t) => t.skip('why')); await t.test('other', () => {}); });
    test('known to fail', { todo: 'later' }, () => assert.fail());
    describe.skip('off', () => { test('never', () => assert.fail()); });`,
  'late.js': `test('early', () => {});
    const server = require('node:net').createServer().listen(0, '127.0.0.1', () => setTimeout(() => {
      test('late', () => {}); test('last', () => { server.close(); });
    }, 10));`,
  'only-late.js': `delay(10).then(() => { test('one', () => {}); test('two', () => {}); });`,
  'hooks.js': `const calls = [];
    test('first', () => assert.deepEqual(calls, ['before']));
    before(() => calls.push('before'));
    afterEach(() => calls.push('afterEach'));
    test('second', () => assert.ok(calls.includes('before')));`,
  'races-a-tick.js': `let hasTicked = false; queueMicrotask(() => process.nextTick(() => { hasTicked = true; }));
    test('starts before the tick', () => assert.ok(!hasTicked));`,
  'declared-later.js': `test('reads', () => assert.equal(later, 1)); const later = 1;`,
  'main.js': `if (require.main === module) test('is main', () => assert.equal(process.argv[1], __filename));
    test('sees no flag of the host', () => {
      assert.deepEqual(process.execArgv.filter((flag) => /internals|node\\.cjs|reporter=dot/.test(flag)), []);
      assert.ok(!require('node:module').builtinModules.includes('internal/errors'));
    });`,
  'only.js': `test('marked', { only: true }, () => {}); test('plain', () => {});`,
  'script.js': 'assert.equal(1 + 1, 2);',
  'script-exits.js': 'process.exit(0);',
  'concurrent.js': `describe('all', { concurrency: true }, () => { test('slow', () => delay(20)); test('quick', () => {}); });`,
  'mocks.js': `mock.method(fs, 'writeSync', () => 0); mock.method(JSON, 'stringify', () => 'no');
    test('stubs the clock', (t) => { t.mock.timers.enable({ apis: ['setTimeout', 'setInterval', 'setImmediate'] }); });
    test('goes on', () => {});
    after(() => mock.reset());`,
  'awaits.mjs': `await test('one', () => delay(5)); await delay(5); await test('two', () => {});`,
  'imports.mjs': `const { default: path } = await import('node:path'); test('joins', () => assert.ok(path.join('a')));`,
  'shared-cases.js': `require('shared-cases');`,
  'shared-cases-again.js': `require('shared-cases');`,
  'before-exit.js': `process.once('beforeExit', () => delay(1)); test('passes', () => {});`,
};

const RED = {
  'subtest.js': `test('parent', async (t) => { await t.test('child', () => assert.fail()); }); test('next', () => {});`,
  'each-hook.js': `beforeEach(() => { throw new Error('no database'); }); test('a', () => {}); test('b', () => {});`,
  'plan.js': `test('short', (t) => { t.plan(2); t.assert.ok(true); });`,
  'timeout.js': `test('slow', { timeout: 10 }, () => delay(200)); test('next', () => {});`,
  'uncaught.js': `test('throws from a timer', async () => { setTimeout(() => { throw new Error('boom'); }); await delay(50); });`,
  'exit-listener.js': `test('passes', () => {}); process.on('exit', () => assert.fail('never called'));`,
  'exit-code.js': `test('passes', () => { process.exitCode = 3; });`,
  'late-throw.js': `test('passes', () => {}); setTimeout(() => { throw new Error('after the tests'); }, 20);`,
  'script-throws.js': `setTimeout(() => { throw new Error('in a script'); });`,
  'throws.mjs': `throw new Error('while loading');`,
};

function filesOf(bodies) {
  const source = (name, body) => (name.endsWith('.mjs') ? nodeTestEsm : nodeTest)(body);
  return {
    // Whatever the order, each file has followed another in a shared process.
    'test/0.js': PASSING,
    ...Object.fromEntries(Object.entries(bodies).map(([name, body]) => [`test/${name}`, source(name, body)])),
    'node_modules/shared-cases/index.js': nodeTest(`test('from a package', () => {}); test('and another', () => {});`),
  };
}

function nodeCounts(box) {
  const args = ['--test', '--test-reporter=tap', '--test-concurrency=2'];
  const { stdout } = spawnSync(process.execPath, args, { cwd: box.root, env: box.env(), encoding: 'utf8' });
  const count = (name) => Number(new RegExp(`^# ${name} (\\d+)$`, 'm').exec(stdout)[1]);
  const failed = count('fail') + count('cancelled');
  return { passed: count('pass'), failed, skipped: count('skipped'), todo: count('todo'), flaky: 0 };
}

test('files that pass have the counts of node --test, with no rerun', async (t) => {
  const box = sandbox(t, filesOf(GREEN));
  const expected = nodeCounts(box);
  for (const chunkSize of ['1', 'auto']) {
    const { report } = await box.run([`--chunk-size=${chunkSize}`, '--parallel=1', '--sort=name']);
    assert.deepEqual(report.counts, expected, `chunk size ${chunkSize}`);
    assert.deepEqual(
      report.files.filter((file) => file.attempts > 1),
      [],
    );
  }
});

test('files that fail have the counts of node --test, also as they run in a shared process', async (t) => {
  const box = sandbox(t, filesOf(RED));
  const expected = nodeCounts(box);
  for (const flags of [['--chunk-size=1'], ['--chunk-size=auto'], ['--in-order']]) {
    const { report, outcomes } = await box.run([...flags, '--parallel=1', '--sort=name'], { exit: 1 });
    // A process that never retires runs a listener of `exit` only as it closes, which fails its last file.
    const green = ['test/0.js', ...(flags[0] === '--in-order' ? ['test/exit-listener.js'] : [])];
    assert.deepEqual(
      Object.keys(outcomes).filter((path) => outcomes[path] === 'passed'),
      green,
    );
    if (flags[0] !== '--in-order') assert.deepEqual(report.counts, expected, flags[0]);
  }
});

test('a result has its suites, its line, and the reason for a skip', async (t) => {
  const box = sandbox(t, { 'test/a.test.js': nodeTest(GREEN['nested.js']) });
  const { tests } = (await box.run()).files['test/a.test.js'];
  assert.deepEqual(
    tests.map(({ name, outcome }) => `${name.join('/')} ${outcome}`),
    [
      ...['outer/inner/a passed', 'outer/b skipped', 'outer/c todo'],
      ...['parent/child skipped', 'parent/other passed', 'parent passed', 'known to fail todo'],
    ],
  );
  assert.deepEqual([tests[3].reason, tests[0].line], ['why', 3]);
});

test('each file of a shared process writes its snapshots', { skip: process.version < 'v22' }, async (t) => {
  const body = nodeTest(`test('matches', (t) => t.assert.snapshot(__filename.slice(-9)));`);
  const box = sandbox(t, { 'test/a.test.js': body, 'test/b.test.js': body, 'test/c.test.js': body });
  await box.run(['--chunk-size=auto', '--parallel=1', '--', '--test-update-snapshots']);
  for (const name of 'abc') assert.match(box.read(`test/${name}.test.js.snapshot`), new RegExp(`${name}.test.js`));
});
