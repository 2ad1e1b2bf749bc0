import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, numbered } from '../../support/sources.js';

/** V8's tag changes with its flags. */
async function flagsUnder(t, ...args) {
  const look = `test('looks', () => trace([require('node:v8').cachedDataVersionTag(), process.execArgv]));`;
  const box = sandbox(t, numbered(1, nodeTest(look)));
  await box.run(args);
  const [[tag, execArgv]] = box.traces();
  return { tag, execArgv };
}

test('only a shared process is tuned, and its tests see no flag', async (t) => {
  const [alone, shared] = [await flagsUnder(t, '--chunk-size=1'), await flagsUnder(t, '--chunk-size=auto')];
  assert.notEqual(shared.tag, alone.tag);
  assert.deepEqual(shared.execArgv, alone.execArgv);
});

test('a suite with flags of its own for the optimizer is left alone', async (t) => {
  const own = ['--', '--allow-natives-syntax'];
  assert.deepEqual(await flagsUnder(t, '--chunk-size=auto', ...own), await flagsUnder(t, '--chunk-size=1', ...own));
});
