// The ways in which a node:test file can end, well or badly.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BIN, sandbox } from '../../../support/sandbox.js';
import { FAILING, nodeTest, nodeTestEsm, PASSING } from '../../../support/sources.js';

const RECORDS = `fs.readdirSync('/proc/self/fd').find((fd) => { try { return /records$/.test(fs.readlinkSync('/proc/self/fd/' + fd)); } catch {} })`;
const CHILD = `const { spawnSync } = require('node:child_process');`;

/** By file: its text, its outcome, the outcomes of its tests, and what the report must say. */
const ENDINGS = {
  'exit-in-root-after.js': [`test('a', () => {}); after(() => process.exit(0));`, 'passed', ['passed']],
  'exit-in-suite-after.js': [
    `describe('s', () => { test('a', () => {}); after(() => process.exit(0)); });`,
    'passed',
    ['passed'],
  ],
  'exit-in-own-after.js': [`test('a', (t) => { t.after(() => process.exit(0)); });`, 'passed', ['passed']],
  'exit-hides-failure.js': [
    `test('a', () => assert.fail('seen')); after(() => process.exit(0));`,
    'failed',
    ['failed'],
    /seen/,
  ],
  'exit-in-early-after.js': [
    `describe('s', () => { test('a', () => {}); after(() => process.exit(0)); }); test('b', () => {});`,
    'crashed',
    ['passed', 'failed'],
  ],
  'exit-while-loading.js': [`test('a', () => {}); process.exit(0);`, 'crashed', ['failed']],
  'exit-between-awaits.mjs': [
    `await test('a', () => {}); await delay(5); process.exit(0); test('b', () => {});`,
    'crashed',
    ['passed', 'failed'],
  ],
  'exit-beside-slow.js': [
    `describe('s', { concurrency: true }, () => { test('slow', async () => { await delay(50); process.exit(0); }); test('quick', () => {}); });`,
    'crashed',
    ['passed', 'failed'],
    /slow/,
  ],
  'await-never-ends.mjs': [
    `await test('a', () => {}); await new Promise(() => {}); test('b', () => {});`,
    'failed',
    ['passed', 'failed'],
    /13/,
  ],
  'throws-after-registering.js': [`test('a', () => {}); throw new Error('midway');`, 'failed', ['failed'], /midway/],
  'after-hook-throws.js': [
    `test('a', () => {}); after(() => { throw new Error('cleanup'); });`,
    'failed',
    ['passed', 'failed'],
    /cleanup/,
  ],
  'after-hook-never-ends.js': [
    `test('a', () => {}); after(() => new Promise(() => {}));`,
    'failed',
    ['passed', 'failed'],
    /never ended/,
  ],
  'lone-hook-throws.js': [`before(() => { throw new Error('no database'); });`, 'failed', ['failed'], /no database/],
  'emits-exit.js': [
    `test('a', () => { process.emit('exit', 0); }); test('b', () => {});`,
    'passed',
    ['passed', 'passed'],
  ],
  'stubs-what-records-need.js': [
    `test('a', async (t) => { t.mock.method(Buffer, 'from', () => Buffer.alloc(0)); Array.prototype.toJSON = () => 'x'; await t.test('b', () => {}); delete Array.prototype.toJSON; });`,
    'passed',
    ['passed', 'passed'],
  ],
  'suite-hook-throws.js': [
    `describe('s', () => { test('a', () => {}); after(() => { throw new Error('cleanup'); }); });`,
    'failed',
    ['passed', 'failed'],
    /cleanup/,
  ],
  'skips-then-throws.js': [`test('a', (t) => { t.skip(); throw new Error('still'); });`, 'failed', ['failed'], /still/],
  'rejects-late.js': [
    `test('a', () => { delay(30).then(() => { throw new Error('too late'); }); });`,
    'failed',
    ['passed', 'failed'],
    /too late/,
  ],
  'out-of-memory.js': [
    `test('a', () => {}); test('hungry', () => { for (const all = []; ; ) all.push(new Array(1e5).fill(1.5)); });`,
    'crashed',
    ['passed', 'failed'],
    /"hungry".*out of memory/,
  ],
  'leaks-interval.js': [`test('a', () => { setInterval(() => {}, 77); });`, 'passed', ['passed'], /interval of 77 ms/],
  'leaks-server.js': [
    `test('a', () => { require('node:net').createServer().listen(0, '127.0.0.1'); });`,
    'passed',
    ['passed'],
    /server on port/,
  ],
  'registers-past-leak-timeout.js': [
    `test('a', () => {}); setTimeout(() => test('late', () => {}), 900);`,
    'passed',
    ['passed', 'passed'],
  ],
  'polls-then-registers.js': [
    `let ticks = 0; const poll = setInterval(() => { if (++ticks === 9) { clearInterval(poll); test('late', () => {}); test('too', () => {}); } }, 100);`,
    'passed',
    ['passed', 'passed'],
  ],
  'starts-node-test.js': [
    `${CHILD} test('a', () => assert.equal(spawnSync(process.execPath, ['--test', 'inner/bad.js']).status, 1));`,
    'passed',
    ['passed'],
  ],
  'starts-paralane.js': [
    `${CHILD} test('a', () => assert.equal(spawnSync(process.execPath, [${JSON.stringify(BIN)}, 'inner/bad.js']).status, 1));`,
    'passed',
    ['passed'],
  ],
  'calls-run.js': [
    `const inner = require('node:test').run({ files: ['inner/good.js'] }); test('a', async () => assert.ok((await inner.toArray()).length));`,
    'passed',
    ['passed'],
  ],
  'starts-a-thread.js': [
    `test('a', async () => { await require('node:events').once(new (require('node:worker_threads').Worker)('./inner/good.js'), 'exit'); });`,
    'passed',
    ['passed'],
  ],
  ...(process.platform === 'linux' && {
    'cuts-a-record.js': [
      `test('a', () => {}); process.on('exit', () => fs.writeSync(Number(${RECORDS}), '{"type":"te'));`,
      'crashed',
      ['passed', 'failed'],
      /record/,
    ],
  }),
};

for (const chunkSize of ['1', 'auto']) {
  test(`each ending has its verdict at chunk size ${chunkSize}`, async (t) => {
    const box = sandbox(t, { 'inner/bad.js': FAILING, 'inner/good.js': PASSING, 'test/0.js': PASSING });
    for (const [name, [body]] of Object.entries(ENDINGS)) {
      box.write({ [`test/${name}`]: (name.endsWith('.mjs') ? nodeTestEsm : nodeTest)(body) });
    }
    const flags = [
      `--chunk-size=${chunkSize}`,
      '--parallel=2',
      '--leak-timeout=300ms',
      '--',
      '--max-old-space-size=64',
    ];
    const { files } = await box.run(flags, { exit: 1 });
    for (const [name, [, outcome, tests, said = /./]] of Object.entries(ENDINGS)) {
      const result = files[`test/${name}`];
      const shown = `${name}: ${JSON.stringify(result)}`;
      assert.deepEqual([result.outcome, result.tests.map((one) => one.outcome)], [outcome, tests], shown);
      assert.match([result.reason, JSON.stringify(result)].join(' '), said, shown);
    }
  });
}

test('--fail-on-leak fails a file that leaks, and a timer is waited for no longer than --timeout', async (t) => {
  const box = sandbox(t, {
    'test/leaks.js': nodeTest(`test('a', () => { setInterval(() => {}, 50); });`),
    'test/waits.js': `// @paralane-timeout 3s\n${nodeTest(`test('a', () => { setTimeout(() => {}, 600000); });`)}`,
  });
  const { outcomes, output } = await box.run(['--fail-on-leak', '--leak-timeout=100ms'], { exit: 1 });
  assert.deepEqual(outcomes, { 'test/leaks.js': 'failed', 'test/waits.js': 'timed-out' });
  assert.match(output, /timer of 600000 ms/);
});

test("an earlier file's timer that ends the process does not pass for the exit of a plain script", async (t) => {
  const box = sandbox(t, {
    'test/a.js': nodeTest(`test('a', () => {});
      require('poll')(() => fs.existsSync('begun') && process.exit(0));`),
    'node_modules/poll/index.js': 'module.exports = (work) => setInterval(work, 5).unref();',
    'test/b.js': nodeTest(`fs.writeFileSync('begun', '');
      setTimeout(() => test('is late', () => assert.fail('seen')), 200);`),
  });
  const { files } = await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name'], { exit: 1 });
  assert.equal(files['test/b.js'].tests[0].error.message, 'seen');
});

test('a file that a preload keeps from loading has not passed', async (t) => {
  const box = sandbox(t, {
    'test/a.js': PASSING,
    'exits.js': 'process.exit(0);',
    'waits.mjs': 'await new Promise(() => {});',
  });
  for (const args of [['--bootstrap=exits.js'], ['--bootstrap=waits.mjs'], ['--', '--import=./exits.js']]) {
    assert.deepEqual((await box.run(args, { exit: 1 })).outcomes, { 'test/a.js': 'crashed' });
  }
});

test('a shared process closes idle connections after the tests, unless a timer could still fail the file', async (t) => {
  const fetches = (more) =>
    nodeTest(`test('a', async () => {
      const server = require('node:http').createServer((_request, response) => response.end('ok'));
      server.keepAliveTimeout = 50_000;
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve).unref());
      await (await fetch('http://127.0.0.1:' + server.address().port)).text();
      ${more} });`);
  const box = sandbox(t, {
    'a.test.js': fetches(''),
    'b.test.js': fetches(`setTimeout(() => process.exit(3), 700).unref();`),
    'c.test.js': PASSING,
  });
  const args = ['--chunk-size=auto', '--parallel=1', '--sort=name', '--leak-timeout=60s', '--timeout=30s'];
  const { report } = await box.run(args, { exit: 1 });
  assert.deepEqual(
    report.files.map(({ outcome }) => outcome),
    ['passed', 'failed', 'passed'],
  );
});
