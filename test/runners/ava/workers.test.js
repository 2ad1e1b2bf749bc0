import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { commonJs, esModule } from '../../support/sources.js';

const avaTest = (body) => commonJs(`const test = require('ava');\n${body}`);
const manifest = (ava) => ({ 'package.json': { scripts: { test: 'ava' }, ava } });

test('under --fast, files share a process and no module, and each keeps the verdict that AVA gives it', async (t) => {
  const counts = `test('counts', (t) => { trace([process.pid, ++state.count, ready, process.env.GIVEN, process.env.NODE_ENV]); t.pass(); });`;
  const box = sandbox(
    t,
    {
      ...manifest({ require: ['./ready.cjs'], environmentVariables: { GIVEN: 'yes' } }),
      'ready.cjs': 'globalThis.ready = true;',
      'state.cjs': 'exports.count = 0;',
      'test/a.js': avaTest(`const state = require('../state.cjs'); ${counts}`),
      'test/b.mjs': esModule(`import test from 'ava'; import state from '../state.cjs'; ${counts}`),
      'test/c-stalls.js': avaTest(`test('stalls', () => new Promise(() => {}));`),
      'test/d-rejects.js': avaTest(`test('rejects', (t) => { Promise.reject(new Error('late')); t.pass(); });`),
    },
    ['ava'],
  );
  const { files, outcomes } = await box.run(['--fast', '--parallel=1', '--sort=name'], { exit: 1 });
  assert.deepEqual(Object.values(outcomes), ['passed', 'passed', 'failed', 'failed']);
  const [first, second] = box.traces();
  assert.deepEqual(first.slice(1), [1, true, 'yes', 'test']);
  assert.deepEqual(second, first);
  assert.match(JSON.stringify(files['test/c-stalls.js']), /never resolved/);

  box.write({ 'test/stays.js': avaTest(`test('stays', (t) => { setInterval(() => {}, 1000); t.pass(); });`) });
  const stuck = await box.run(['--fast', 'stays', '--', '--timeout=1s'], { exit: 1 });
  assert.match(stuck.output, /AVA's timeout passed/);
});

test("a file in a thread has its own record of inputs, and the config's imports count for all", async (t) => {
  const reads = (name) =>
    avaTest(
      `test('reads', (t) => { trace(['${name}', require('node:worker_threads').isMainThread]); t.is(require('../${name}.js'), 1); });`,
    );
  const box = sandbox(
    t,
    {
      'ava.config.cjs': `module.exports = { environmentVariables: require('./variables.js') };`,
      'variables.js': 'module.exports = {};',
      'a.js': 'module.exports = 1;',
      'b.js': 'module.exports = 1;',
      'test/a.js': reads('a'),
      'test/b.js': reads('b'),
    },
    ['ava'],
  );
  const ran = async (edits, options) => {
    box.clearTraces();
    box.write(edits);
    await box.run(['--cache', '--parallel=1', '--sort=name'], options);
    return box.traces().map(String);
  };
  assert.deepEqual(await ran({}), ['a,false', 'b,false']);
  assert.deepEqual(await ran({ 'a.js': 'module.exports = 2;' }, { exit: 1, env: { UNREAD: '1' } }), ['a,false']);
  const variables = { 'variables.js': 'module.exports = { A: "1" };' };
  assert.deepEqual(await ran(variables, { exit: 1 }), ['a,false', 'b,false']);
});
