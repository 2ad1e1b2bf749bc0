import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { jest } from '../../features/cache/kinds/jest.js';
import { inputsSuite } from '../../features/cache/kinds/suite.js';
import { sandbox } from '../../support/sandbox.js';

inputsSuite(jest);

test('a replayed run starts no Jest, yet sees an obsolete snapshot file, and what one process read for another', async (t) => {
  const files = {
    'jest.config.js': `require('fs').appendFileSync(__dirname + '/../trace', '1\\n');
      module.exports = { cacheDirectory: '<rootDir>/../jest-cache', transform: { own$: './inline.js' } };`,
    'inline.js': `exports.process = () => ({ code: 'module.exports = ' + require('fs').readFileSync('value') });`,
    'one.own': '',
    value: '1',
    'a.test.js': `it('has it transformed', () => { require('./one.own'); require('fs').readdirSync('.'); });`,
    'b.test.js': `it('has it from the cache', () => expect(require('./one.own')).toBe(1));`,
    '__snapshots__/kept': '',
  };
  const box = sandbox(t, files, ['jest']);
  const run = (exit) => box.run(['--cache', '--chunk-size=1', '--parallel=1', '--sort=name'], { exit });
  await run(0);
  box.clearTraces();
  await run(0);
  assert.deepEqual(box.traces(), []);

  box.write({ '__snapshots__/gone.test.js.snap': '' });
  assert.match((await run(1)).output, /1 obsolete snapshot file/);

  box.write({ value: '2' });
  fs.rmSync(box.path('../jest-cache'), { recursive: true });
  assert.equal((await run(1)).outcomes['b.test.js'], 'failed');
});
