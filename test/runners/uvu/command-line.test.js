import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { commonJs } from '../../support/sources.js';

test("tests see uvu's command line, and an exit code that one sets is ignored", async (t) => {
  const body = `const { test } = require('uvu');
    test('runs', () => { trace(process.argv.slice(2)); process.exitCode = 3; }); test.run();`;
  const files = { 'package.json': { scripts: { test: 'uvu test -b' } }, 'test/a.js': commonJs(body) };
  const box = sandbox(t, files, ['uvu']);
  await box.run();
  assert.deepEqual(box.traces(), [['test', '-b']]);
});
