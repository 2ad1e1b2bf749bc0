import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../../support/sandbox.js';

const HEAD = `import assert from 'node:assert'; import fs from 'node:fs'; import { test } from 'node:test';
  const trace = (name) => fs.appendFileSync(process.env.TRACE, JSON.stringify([name, process.pid]) + '\\n');`;
const SHARED = ['--chunk-size=auto', '--parallel=1', '--sort=name'];

test(`no mark and no timer of a dependency reaches the next file, and neither costs a process`, async (t) => {
  const box = sandbox(t, {
    'node_modules/later/index.js': `setInterval(() => {}, 1e6).unref();
      exports.later = (work) => { exports.timer = setTimeout(work, 1e6).unref(); };`,
    'test/0.mjs': `${HEAD} import 'later'; test('loads', () => trace(0));`,
    'test/1.mjs': `${HEAD} import process from 'node:process'; test('marks', () => { performance.mark('m'); trace(process.env.NODE_TEST_WORKER_ID); });`,
    'test/2.mjs': `${HEAD} import { later } from 'later';
      test('sets a timer', () => { assert.deepEqual(performance.getEntries(), []); later(() => {}); trace(2); });`,
    'test/3.mjs': `${HEAD} import later from 'later'; test('follows', () => { assert.equal(later.timer, undefined); trace(3); });`,
  });
  await box.run(SHARED);
  const [[, first]] = box.traces();
  const traces = box.traces().map(([name, pid]) => [name, pid === first]);
  assert.deepEqual(traces, [
    [0, true],
    ['1', true],
    [2, true],
    [3, true],
  ]);
});

test('a loader that gives modules new URLs, as those for mocks do, runs no test twice', async (t) => {
  const box = sandbox(t, {
    'hooks.mjs': `export const resolve = async (name, context, next) => {
      const found = await next(name, context);
      return found.url.startsWith('file:') ? { ...found, url: found.url + '?mocked' } : found;
    };`,
    'test/a.mjs': `${HEAD} import { register } from 'node:module';
      if (!import.meta.url.includes('?')) register('../hooks.mjs', import.meta.url);
      test('once', () => {});`,
  });
  assert.equal((await box.run()).files['test/a.mjs'].tests.length, 1);
});

test('a file with no test ends soon: it passes where its handle is inert, and fails where that could still act', async (t) => {
  const box = sandbox(t, {
    'test/server.js': `require('node:net').createServer().listen(0, '127.0.0.1');`,
    'test/polls.js': `setInterval(() => globalThis.ready && process.exit(), 50);`,
  });
  const { outcomes, output } = await box.run(['--leak-timeout=100ms', '--parallel=2'], { exit: 1 });
  assert.deepEqual(outcomes, { 'test/polls.js': 'failed', 'test/server.js': 'passed' });
  assert.match(output, /no test, and an interval of 50 ms keeps it from ending/);
  assert.match(output, /held by a server on port/);
});

const canRandomize = process.allowedNodeEnvironmentFlags.has('--test-random-seed');

test('later files of a process keep the random seed', { skip: !canRandomize }, async (t) => {
  const source = `${HEAD} for (const name of 'abcdefgh') test(name, () => trace(name));`;
  const box = sandbox(t, { 'test/1.mjs': source, 'test/2.mjs': source });
  await box.run([...SHARED, '--', '--test-random-seed=7']);
  const [, first, second] = /(.{8})(.{8})/.exec(
    box
      .traces()
      .map(([name]) => name)
      .join(''),
  );
  assert.notEqual(first, 'abcdefgh');
  assert.equal(second, first);
});

test("a file's modules are collected once it has ended", async (t) => {
  const file = `const { describe, it, beforeEach } = require('node:test'); const refs = require('refs');
    const state = {}; refs.push(new WeakRef(state));
    describe('all', () => { beforeEach(() => state); it('counts', (t) => { t.after(() => state); gc();
      require('node:fs').appendFileSync(process.env.TRACE, refs.filter((ref) => ref.deref()).length + '\\n'); }); });`;
  const files = Object.fromEntries([1, 2, 3, 4].map((name) => [`test/${name}.cjs`, file]));
  const box = sandbox(t, { ...files, 'node_modules/refs/index.js': 'module.exports = [];' });
  await box.run([...SHARED, '--', '--expose-gc']);
  // The first file's modules stay, as the parent of the dependency that it has loaded.
  assert.ok(box.traces().length === 4 && box.traces()[3] <= 2, String(box.traces()));
});
