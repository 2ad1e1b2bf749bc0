import assert from 'node:assert/strict';
import { test } from 'node:test';
import { named } from '../module-runners.js';
import { jestProject, jestTest } from './dialect.js';

const inTests = (sources) =>
  Object.fromEntries(Object.entries(sources).map(([name, body]) => [`${name}.test.js`, jestTest(body)]));
const ONE_PROCESS = ['--parallel=1', '--sort=name'];

test("every kind of result is Jest's own", async (t) => {
  const box = jestProject(
    t,
    inTests({
      kinds: `describe('outer', () => { describe.skip('off', () => test('a', () => {})); test.todo('b');
          test.failing('c', () => { throw new Error('known'); }); test.concurrent.each([1, 2])('d%i', () => delay(5)); });
        test('counts', () => expect.assertions(1));
        test('compares', () => expect({ a: 1 }).toEqual({ a: 2 }));`,
      retried: `jest.retryTimes(2); let tries = 0;
        test('settles', () => expect(++tries).toBe(2)); test('never', () => assert.fail()); test('fine', () => {});`,
      flaky: `jest.retryTimes(1); let tries = 0; test('settles', () => expect(++tries).toBe(2));`,
      hooks: `describe('s', () => { beforeAll(() => { throw new Error('no fixture'); }); test('a', () => {}); });`,
      cleanup: `afterAll(() => { throw new Error('still open'); }); test('a', () => {});`,
      described: `describe('s', () => { throw new Error('while collecting'); });`,
      empty: '',
      syntax: 'test(',
      stuck: `test('waits', () => new Promise(() => {}), 50);`,
      stray: `test('throws later', async () => { setTimeout(() => { throw 7n; }); await delay(50); });`,
    }),
  );
  const { files, outcomes, output } = await box.run(ONE_PROCESS, { exit: 1 });
  assert.doesNotMatch(output, /soft deleted/);
  assert.deepEqual(named(files['kinds.test.js']), [
    'outer > off > a: skipped',
    'outer > b: todo',
    'outer > c: passed',
    'outer > d1: passed',
    'outer > d2: passed',
    'counts: failed',
    'compares: failed',
  ]);
  assert.deepEqual(named(files['retried.test.js']).sort(), ['fine: passed', 'never: failed', 'settles: passed']);
  assert.deepEqual([outcomes['flaky.test.js'], files['flaky.test.js'].flaky], ['passed', true]);
  for (const [name, message] of Object.entries({
    kinds: /- Expected/,
    hooks: /no fixture/,
    cleanup: /still open/,
    described: /while collecting/,
    empty: /at least one test/,
    syntax: /unexpected/i,
    stuck: /timeout of 50 ms/,
    stray: /7n/,
  })) {
    const { outcome, tests } = files[`${name}.test.js`];
    assert.equal(outcome, 'failed', name);
    assert.match(tests.at(-1).error.message, message);
  }
});

test('what a file leaves behind does not reach the next one', async (t) => {
  const box = jestProject(
    t,
    inTests({
      a: `test('stubs', () => {
          trace(process.pid);
          jest.useFakeTimers(); process.chdir('..'); process.exitCode = 3; process.send?.('ready');
          for (const name of ['readFileSync', 'writeSync', 'writeFileSync', 'openSync']) fs[name] = () => assert.fail();
        });`,
      b: `test('sets timers', () => { setInterval(() => { if (fs.existsSync('c-began')) throw new Error('late'); }, 7); });`,
      c: `test('is undisturbed', async () => { fs.writeFileSync('c-began', ''); await delay(50); trace(process.pid); });`,
      d: `test('listens', (done) => { require('node:net').createServer().listen('d.sock', done); });`,
      e: `test('is elsewhere', () => trace(process.pid));`,
    }),
  );
  const { output } = await box.run(ONE_PROCESS);
  const [first, second, third] = box.traces();
  assert.deepEqual([second === first, third === first], [true, false]);
  assert.match(output, /an interval of 7 ms/);
  assert.match(output, /a server on d\.sock/);
  const { outcomes } = await box.run(['--fail-on-leak', '--leak-timeout=200ms', 'b.test.js', 'e.test.js'], { exit: 1 });
  assert.deepEqual(outcomes, { 'b.test.js': 'failed', 'e.test.js': 'passed' });
});

test("a scheduler's message channel is a leak that costs no process, unlike a worker", async (t) => {
  const schedules = `test('schedules', (done) => { trace(process.pid); require('scheduler')(done); });`;
  const box = jestProject(t, {
    'node_modules/scheduler/index.js': `const { port1, port2 } = new MessageChannel(); let task;
      port1.onmessage = () => task(); module.exports = (next) => { task = next; port2.postMessage(null); };`,
    ...inTests({
      a: schedules,
      b: schedules,
      c: `test('starts a worker', () => { trace(process.pid);
          new (require('node:worker_threads').Worker)('setInterval(() => {}, 99)', { eval: true }).on('message', () => {}); });`,
      d: schedules,
    }),
  });
  for (const flags of [[], ['--keep-dependencies']]) {
    const { output, files } = await box.run([...ONE_PROCESS, ...flags]);
    const pids = box.traces().slice(-4);
    assert.deepEqual(
      pids.map((pid) => pid === pids[0]),
      [true, true, true, false],
    );
    assert.ok(!files['b.test.js'].rerunAlone);
    assert.match(output, /a MessagePort\.\s+a\.test\.js/);
  }
  await box.run(['--fail-on-leak', '--leak-timeout=200ms', 'a.test.js'], { exit: 1 });
});

test('running out of memory costs one file, and names its test', async (t) => {
  const box = jestProject(
    t,
    inTests({
      a: `test('first', () => {}); test('hoards', () => { for (const all = []; ; ) all.push(Array(1e6).fill(0.5)); });`,
      b: `test('passes', () => {});`,
    }),
  );
  const { files } = await box.run([...ONE_PROCESS, '--', '--max-old-space-size=150'], { exit: 1 });
  assert.deepEqual(named(files['a.test.js']), ['first: passed', 'hoards: failed']);
  assert.match(files['a.test.js'].reason, /out of memory/);
  assert.equal(files['b.test.js'].outcome, 'passed');
});
