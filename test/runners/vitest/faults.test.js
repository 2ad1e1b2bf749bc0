import assert from 'node:assert/strict';
import { test } from 'node:test';
import { named } from '../module-runners.js';
import { vitestProject, vitestTest } from './dialect.js';

const inTests = (sources) =>
  Object.fromEntries(Object.entries(sources).map(([name, body]) => [`${name}.test.js`, vitestTest(body)]));
// This keeps the one process whatever happens, and reruns no failure alone.
const ONE_PROCESS = ['--in-order', '--chunk-size=auto'];

test("every kind of result is Vitest's own", async (t) => {
  const box = vitestProject(
    t,
    inTests({
      kinds: `describe('outer', () => { describe.skip('off', () => test('a', () => {})); test.todo('b');
          test.fails('c', () => assert.fail()); test('d', (context) => context.skip('not today')); });
        test.concurrent.each([1, 2])('e%i', () => delay(5));
        test('soft', () => { expect.soft(1).toBe(2); expect.soft('x').toBe('y'); });`,
      flaky: `let tries = 0; test('settles', { retry: 1 }, () => expect(++tries).toBe(2));`,
      hooks: `describe('s', () => { beforeAll(() => { throw new Error('no fixture'); }); test('a', () => {}); });`,
      cleanup: `afterAll(() => { throw new Error('still open'); }); test('a', () => {});`,
      described: `describe('s', () => { throw new Error('while collecting'); });`,
      empty: '',
      syntax: 'test(',
      stuck: `test('waits', () => new Promise(() => {}), 50);`,
      rejects: `test('forgets to await', () => { Promise.reject(new Error('unheard')); });`,
      stray: `test('throws later', async () => { setTimeout(() => { throw 7n; }); await delay(50); });`,
    }),
  );
  const { files, outcomes } = await box.run(ONE_PROCESS, { exit: 1 });
  assert.deepEqual(named(files['kinds.test.js']), [
    'outer > off > a: skipped',
    'outer > b: todo',
    'outer > c: passed',
    'outer > d: skipped',
    'e1: passed',
    'e2: passed',
    'soft: failed',
  ]);
  assert.deepEqual([outcomes['flaky.test.js'], files['flaky.test.js'].flaky], ['passed', true]);
  for (const [name, message] of Object.entries({
    kinds: /expected 1 to be 2.*expected 'x' to be 'y'/s,
    hooks: /no fixture/,
    cleanup: /still open/,
    described: /while collecting/,
    empty: /No test suite found/,
    syntax: /pars/i,
    stuck: /timed out in 50ms/,
    rejects: /Unhandled Rejection: unheard/,
    stray: /Uncaught Exception: 7/,
  })) {
    const { outcome, tests } = files[`${name}.test.js`];
    assert.equal(outcome, 'failed', name);
    assert.match(tests.at(-1).error.message, message);
  }
});

test('a leak is named, and running out of memory names its test', async (t) => {
  const box = vitestProject(
    t,
    inTests({
      hoards: `test('first', () => {}); test('hoards', () => { for (const all = []; ; ) all.push(Array(1e6).fill(0.5)); });`,
      leaks: `import net from 'node:net';
        test('leaks', () => { setInterval(() => {}, 7); net.createServer().listen('leak.sock'); });`,
    }),
  );
  const args = ['--fail-on-leak', '--leak-timeout=200ms'];
  const { files } = await box.run(args, { exit: 1, env: { NODE_OPTIONS: '--max-old-space-size=200' } });
  assert.deepEqual(named(files['hoards.test.js']), ['first: passed', 'hoards: failed']);
  assert.match(files['hoards.test.js'].reason, /out of memory/);
  assert.match(files['leaks.test.js'].reason, /held by an interval of 7 ms, a server on leak\.sock\./);
});

test('the config may excuse unhandled errors', async (t) => {
  const files = inTests({ a: `test('forgets to await', () => { Promise.reject(new Error('unheard')); });` });
  const box = vitestProject(t, files, 'dangerouslyIgnoreUnhandledErrors: true');
  assert.match((await box.run()).output, /unheard/);
});

test('under --inspect, no timeout holds that a test or a hook names', async (t) => {
  const slow = `import { aroundEach } from 'vitest';
    vi.setConfig({ testTimeout: 1 });
    beforeAll(() => delay(20), 1);
    aroundEach((run) => delay(20).then(run), 1);
    test('has the timeout of the file', () => delay(20));
    test('has its own', () => delay(20), 1);
    test('is paused', () => { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); }, 1);`;
  const { files } = await vitestProject(t, inTests({ slow })).run(['--inspect=0']);
  assert.equal(files['slow.test.js'].tests.length, 3);
});
