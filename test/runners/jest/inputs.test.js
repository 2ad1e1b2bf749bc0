import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jest } from '../../features/cache/kinds/jest.js';
import { inputsSuite } from '../../features/cache/kinds/suite.js';
import { sandbox } from '../../support/sandbox.js';

inputsSuite(jest);

test('a run that is replayed whole starts no Jest, and still fails on a new obsolete snapshot file', async (t) => {
  const config = `require('fs').appendFileSync(__dirname + '/../trace', '1\\n'); module.exports = { transform: {} };`;
  const box = sandbox(t, { 'jest.config.js': config, 'a.test.js': `it('passes', () => {});` }, ['jest']);
  await box.run(['--cache']);
  box.clearTraces();
  await box.run(['--cache']);
  assert.deepEqual(box.traces(), []);
  box.write({ '__snapshots__/gone.test.js.snap': '' });
  assert.match((await box.run(['--cache'], { exit: 1 })).output, /1 obsolete snapshot file/);
});
