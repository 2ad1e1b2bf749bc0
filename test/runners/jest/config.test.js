import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { commonJs, numbered } from '../../support/sources.js';
import { named } from '../module-runners.js';
import { jestProject, jestTest } from './dialect.js';

const PASSING = `test('passes', () => expect(1).toBe(1));`;

test('the global setup and teardown run once, and what they and the config set reaches the tests', async (t) => {
  const box = sandbox(
    t,
    {
      'jest.config.js': `process.env.FROM_CONFIG = 'yes';
        module.exports = { transform: {}, cacheDirectory: '../cache', testMatch: ['**/*.check.js'],
          globalSetup: './setup.js', globalTeardown: './teardown.js', setupFiles: ['./each.js'] };`,
      'setup.js': commonJs(`module.exports = async ({ maxWorkers }) => {
        trace(['setup', maxWorkers]); globalThis.server = 'up'; process.env.FROM_SETUP = 'yes'; delete process.env.GONE; };`),
      'teardown.js': commonJs(`module.exports = () => trace(['teardown', globalThis.server]);`),
      'boot.js': `globalThis.order = ['bootstrap'];`,
      'each.js': `order.push('setup file ' + process.env.JEST_WORKER_ID);`,
      ...Object.fromEntries(
        ['a', 'b', 'c'].map((name) => [
          `src/${name}.check.js`,
          `test('sees it all', () => {
            expect(process.env).toMatchObject({ FROM_CONFIG: 'yes', FROM_SETUP: 'yes', NODE_ENV: 'test' });
            expect(process.env.GONE).toBeUndefined();
            expect(order).toEqual(['bootstrap', 'setup file ' + process.env.PIPELINE_NUMBER]);
          });`,
        ]),
      ),
    },
    ['jest'],
  );
  const { report } = await box.run(['--parallel=2', '--bootstrap=boot.js'], { env: { GONE: 'soon' } });
  assert.equal(report.counts.passed, 3);
  assert.deepEqual(box.traces(), [
    ['setup', 2],
    ['teardown', 'up'],
  ]);
});

test('a second run loads no transformer, and the service lasts only while the config has something running', async (t) => {
  const box = sandbox(
    t,
    {
      'jest.config.js': `process.env.SERVICE = process.pid;
        if (process.env.SERVES === 'yes') require('node:net').createServer().listen(0, '127.0.0.1').unref();
        module.exports = { transform: { js$: 'same' }, cacheDirectory: '../cache' };`,
      // It is long enough for its compiled code to be stored.
      'node_modules/same/index.js': commonJs(`trace('loaded'); ${'// text\n'.repeat(100)}
        module.exports = { process: (code) => ({ code }), getCacheKey: (code) => String(code.length) };`),
      'a.test.js':
        jestTest(`const isAlive = () => { try { return process.kill(process.env.SERVICE, 0); } catch { return false; } };
        test('finds the service as it should be', async () => {
          while (process.env.SERVES === 'no' && isAlive()) await delay(5);
          expect(isAlive()).toBe(process.env.SERVES === 'yes');
        });`),
    },
    ['jest'],
  );
  for (const SERVES of ['no', 'yes']) await box.run([], { env: { SERVES } });
  assert.deepEqual(box.traces(), ['loaded']);
});

test('a file that two projects run counts for both, each with its own transform and environment', async (t) => {
  const common = { cacheDirectory: '<rootDir>/../cache', transform: {} };
  const projects = [
    { ...common, displayName: 'plain', globals: { HOME_OF: 'plain' } },
    { ...common, displayName: 'fancy', testEnvironment: './env.js', transform: { '\\.test\\.js$': './swap.js' } },
  ];
  const box = jestProject(
    t,
    {
      'swap.js': `exports.process = (code) => ({ code: code.replace("'plain'", "'fancy'") });`,
      'env.js': `const from = require('node:module').createRequire(require.resolve('jest'));
        const core = require('node:module').createRequire(from.resolve('@jest/core'));
        module.exports = class extends core('jest-environment-node').default {
          async handleTestEvent({ name, test }) {
            this.global.HOME_OF = 'fancy';
            if (name === 'test_start' && test.name === 'optional') test.mode = 'skip';
          }
        };`,
      'a.test.js': `test('is home', () => expect(HOME_OF).toBe('plain')); test('optional', () => {});`,
    },
    { projects },
  );
  assert.deepEqual(named((await box.run()).files['a.test.js']), [
    'plain > is home: passed',
    'plain > optional: passed',
    'fancy > is home: passed',
    'fancy > optional: skipped',
  ]);
  const { files } = await box.run(['--', '--selectProjects', 'fancy']);
  assert.deepEqual(named(files['a.test.js']), ['is home: passed', 'optional: skipped']);
});

test("the script's patterns and limit on workers are kept, and its other modes are not", async (t) => {
  const box = jestProject(t, {
    'package.json': {
      scripts: {
        test: 'node --experimental-vm-modules node_modules/jest/bin/jest.js -i --watchAll --coverage --bail --color unit/',
      },
      type: 'module',
    },
    'unit/a.test.js': `import { jest } from '@jest/globals';
      test('is a module', () => expect([jest.fn()(), process.env.PIPELINE_COUNT]).toEqual([undefined, '1']));`,
    'unit/b.test.js': `test('has colour', () => expect(() => expect(1).toBe(2)).toThrow('\\x1b[31m'));`,
    'slow/c.test.js': PASSING,
  });
  assert.deepEqual((await box.run()).outcomes, { 'unit/a.test.js': 'passed', 'unit/b.test.js': 'passed' });
  assert.ok(!box.has('coverage'));
  assert.deepEqual((await box.run(['slow/c.test.js'])).outcomes, { 'slow/c.test.js': 'passed' });
});

test("the config's maxWorkers limits the pipelines", async (t) => {
  const source = jestTest(`test('counts', () => trace(process.env.PIPELINE_COUNT));`);
  const box = jestProject(t, numbered(2, source), { maxWorkers: 1 });
  await box.run();
  assert.deepEqual(box.traces(), ['1', '1']);
});

test('snapshots are written, checked, kept from CI and updated', async (t) => {
  const source = (value) =>
    `test('matches', () => { expect(${value}).toMatchSnapshot(); expect(${value}).toMatchInlineSnapshot(); });`;
  const box = jestProject(t, { 'a.test.js': source(1) }, { prettierPath: null });
  assert.match((await box.run(['--', '--ci'], { exit: 1 })).output, /not written/);
  await box.run();
  assert.match(box.read('a.test.js'), /toMatchInlineSnapshot\(`1`\)/);

  box.write({ 'a.test.js': source(2), '__snapshots__/gone.test.js.snap': '' });
  const { output } = await box.run([], { exit: 1 });
  assert.match(output, /Snapshot: 1\s+Received: 2/);
  assert.match(output, /1 obsolete snapshot file.*gone\.test\.js\.snap/);
  await box.run(['--', '-u']);
  assert.match(box.read('__snapshots__/a.test.js.snap'), /= `2`/);
  assert.ok(!box.has('__snapshots__/gone.test.js.snap'));
});

test("a project's own runner gives the verdicts", async (t) => {
  const box = jestProject(
    t,
    {
      'lint.js': `module.exports = class {
        async runTests([test], watcher, onStart, onResult) {
          const status = require('node:fs').readFileSync(test.path, 'utf8');
          await onStart(test);
          await onResult(test, { testResults: [{ title: 'lint', status, failureMessages: ['too untidy'] }] });
        }
      };`,
      'a.test.js': 'passed',
      'b.test.js': 'failed',
    },
    { runner: './lint.js' },
  );
  const { outcomes, output } = await box.run(['--parallel=1'], { exit: 1 });
  assert.deepEqual(outcomes, { 'a.test.js': 'passed', 'b.test.js': 'failed' });
  assert.match(output, /too untidy/);
});

test('a bad option, config or global setup is bad usage, and a failed teardown fails the run', async (t) => {
  const box = jestProject(t, {
    'a.test.js': PASSING,
    'hook.js': `module.exports = () => { throw new Error('no database'); };`,
  });
  await box.refuses(['--', '--colour-me'], /Unrecognized.*colour-me/);
  await box.refuses(['--', '--preset=absent'], /Preset absent not found/);
  await box.refuses(['--', '--globalSetup=./hook.js'], /globalSetup.*no database/);
  assert.match(
    (await box.run(['--', '--globalTeardown=./hook.js'], { exit: 1 })).output,
    /globalTeardown.*no database/,
  );
});
