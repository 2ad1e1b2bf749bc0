import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { commonJs, numbered } from '../../support/sources.js';

test('a preload finds no global of its own from the last file, and an exit code that a test sets is ignored', async (t) => {
  const body = `QUnit.test('runs', (t) => { trace([process.pid, hooked === QUnit]); process.exitCode = 3; t.ok(true); });`;
  const files = {
    'package.json': { scripts: { test: 'qunit --require ./ready.js' } },
    'ready.js': 'globalThis.hooked ??= QUnit;',
    ...numbered(2, commonJs(body)),
  };
  const box = sandbox(t, files, ['qunit']);
  await box.run(['--parallel=1']);
  const [first, second] = box.traces();
  assert.equal(first[1], true);
  assert.deepEqual(second, first);
});
