import assert from 'node:assert/strict';
import { test } from 'node:test';
import { waitFor } from '../../support/sandbox.js';
import { numbered } from '../../support/sources.js';
import { mochaProject } from './project.js';

const FIXTURES = {
  '.mocharc.json': { require: 'plugin.js' },
  'plugin.js': `module.exports = require('./fixtures');`,
  'fixtures.js': `exports.mochaGlobalSetup = async function () {
      await delay(1);
      if (process.env.BREAK === 'setup') throw new Error('no server');
      this.port = process.env.PORT = globalThis.port = '81';
      trace('setup');
    };
    exports.mochaGlobalTeardown = function () {
      trace('teardown ' + this.port);
      if (process.env.BREAK === 'teardown') throw new Error('still in use');
    };`,
};
const SEES = `it('sees', () => trace(process.env.PORT + ' ' + globalThis.port));`;

test('global fixtures run once, and share memory with the tests at --parallel=1', async (t) => {
  const box = mochaProject(t, { ...FIXTURES, ...numbered(2, SEES) });
  assert.match((await box.run(['--parallel=2'])).output, /sets globals \(port\)/);
  assert.deepEqual(box.traces(), ['setup', '81 undefined', '81 undefined', 'teardown 81']);
  box.clearTraces();
  await box.run(['--parallel=1']);
  assert.deepEqual(box.traces(), ['setup', '81 81', '81 81', 'teardown 81']);
});

test('what the global fixtures run counts as covered', async (t) => {
  const box = mochaProject(t, { ...FIXTURES, ...numbered(1, SEES) });
  await box.run(['coverage', '--parallel=2', '--include=fixtures.js', '--lcov=lcov.info']);
  assert.match(box.read('lcov.info'), /^FNDA:1,mochaGlobalSetup\nFNDA:1,mochaGlobalTeardown$/m);
});

for (const parallel of ['--parallel=1', '--parallel=2']) {
  test(`${parallel}: a failed global setup runs no test, and a failed teardown fails the run`, async (t) => {
    const box = mochaProject(t, { ...FIXTURES, ...numbered(2, SEES) });
    await box.refuses([parallel], /no server/, { env: { BREAK: 'setup' } });
    assert.deepEqual(box.traces(), []);
    assert.match((await box.run([parallel], { exit: 1, env: { BREAK: 'teardown' } })).output, /still in use/);
  });

  test(`${parallel}: the global teardown runs after a signal`, async (t) => {
    const box = mochaProject(t, {
      ...FIXTURES,
      ...numbered(1, `it('waits', () => { trace('waits'); return delay(1e5); });`),
    });
    const run = box.start([parallel]);
    await waitFor('the test to start', () => box.traces().includes('waits'));
    run.child.kill('SIGINT');
    assert.equal((await run.ended).code, 130);
    assert.match(box.traces().join(), /^setup,waits,teardown \w+$/);
  });
}
