import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, numbered } from '../../support/sources.js';

/** V8's tag changes with its flags. */
async function flagsUnder(t, args, env) {
  const look = `test('looks', () => trace([require('node:v8').cachedDataVersionTag(), process.execArgv]));`;
  const box = sandbox(t, numbered(1, nodeTest(look)));
  await box.run(args, { env });
  const [[tag, execArgv]] = box.traces();
  return { tag, execArgv };
}

const UNTUNED = { NODE_DISABLE_COMPILE_CACHE: '1' };

test('a shared process is tuned, and its tests see no flag', async (t) => {
  const [untuned, tuned] = [await flagsUnder(t, [], UNTUNED), await flagsUnder(t, ['--fast'])];
  assert.notEqual(tuned.tag, untuned.tag);
  assert.deepEqual([tuned.execArgv, untuned.execArgv], [[], []]);
});

test('a suite with flags of its own for the optimizer is left alone', async (t) => {
  const own = ['--', '--allow-natives-syntax'];
  assert.deepEqual(await flagsUnder(t, ['--chunk-size=auto', ...own]), await flagsUnder(t, own, UNTUNED));
});

test("a thread starts under the usual flags, and Node's internals hide no module of the project", async (t) => {
  const box = sandbox(t, {
    'node_modules/internal/errors.js': `exports.isOwn = true;`,
    ...numbered(
      1,
      nodeTest(`test('looks', async () => {
        assert.ok(require('internal/errors').isOwn && !require('node:module').isBuiltin('internal/errors'));
        await assert.rejects(import('internal/util'), { code: 'ERR_MODULE_NOT_FOUND' });
        const tag = require('node:v8').cachedDataVersionTag();
        trace(tag);
        const worker = new (require('node:worker_threads').Worker)('', { eval: true });
        trace(require('node:v8').cachedDataVersionTag());
        await require('node:events').once(worker, 'online');
        assert.equal(require('node:v8').cachedDataVersionTag(), tag);
      });`),
    ),
  });
  await box.run();
  const { tag } = await flagsUnder(t, [], UNTUNED);
  const isUsual = box.traces().map((seen) => seen === tag);
  assert.deepEqual(isUsual, [Number.parseInt(process.versions.node, 10) >= 24, true]);
});

test("a suite that asks for Node's internals gets them", async (t) => {
  const box = sandbox(t, numbered(1, nodeTest(`test('looks', () => assert.ok(require('internal/errors').codes));`)));
  await box.run(['--', '--expose-internals']);
});
