// Paralane runs its own tests, so this one runs under plain `node --test`: it proves that paralane can fail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from './support/sandbox.js';
import { FAILING, nodeTest, PASSING } from './support/sources.js';

for (const [name, source, exit, last] of [
  ['a pass', PASSING, 0, 'Tests: 2 passed, 0 failed'],
  ['a failure', FAILING, 1, 'Tests: 1 passed, 1 failed'],
  ['a crash', nodeTest(`test('leaves', () => process.exit(0));`), 1, 'Tests: 1 passed, 1 failed'],
]) {
  test(`${name} gives exit code ${exit}`, async (t) => {
    const { stdout } = await sandbox(t, { 'test/a.test.js': PASSING, 'test/b.test.js': source }).run([], { exit });
    assert.equal(stdout.trimEnd().split('\n').at(-1), last);
  });
}
