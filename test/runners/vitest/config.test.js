import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { hasSpareMemory, usableCores } from '#src/process/capacity.js';
import { sandbox } from '../../support/sandbox.js';
import { esModule, numbered } from '../../support/sources.js';
import { named } from '../module-runners.js';
import { vitestProject, vitestTest } from './dialect.js';

const PASSING = vitestTest(`test('passes', () => {});`);

test('the global setup runs once, and each module is transformed once', async (t) => {
  const config = esModule(`export default {
    cacheDir: '../cache',
    plugins: [{ name: 'count', transform(_, id) { if (id.endsWith('shared.ts')) trace('transform'); } }],
    define: { BUILD: '"test"' },
    test: { globalSetup: './setup.js', setupFiles: './each.js', env: { FROM_CONFIG: 'yes' }, globals: true },
  };`);
  const source = `import { inject } from 'vitest'; import { answer } from '../shared';
    test('sees it all', () => {
      expect([answer, BUILD, inject('port'), order]).toEqual([42, 'test', 8080n, ['bootstrap', 'setup file']]);
      const { PIPELINE_NUMBER } = process.env;
      expect(process.env).toMatchObject({ FROM_CONFIG: 'yes', FROM_SETUP: '2', VITEST_POOL_ID: PIPELINE_NUMBER, VITEST: 'true' });
    });`;
  const box = sandbox(
    t,
    {
      'vitest.config.mjs': config,
      'shared.ts': 'export const answer: number = 42;',
      'boot.js': `globalThis.order = ['bootstrap'];`,
      'each.js': `order.push('setup file');`,
      'setup.js': esModule(`export default (project) => {
        trace('setup'); project.provide('port', 8080n); process.env.FROM_SETUP = process.env.PIPELINE_COUNT;
        return () => trace('teardown');
      };`),
      ...numbered(2, source, 'ts'),
    },
    ['vitest'],
  );
  assert.equal((await box.run(['--parallel=2', '--bootstrap=boot.js'])).report.counts.passed, 2);
  assert.deepEqual(box.traces(), ['setup', 'transform', 'teardown']);
});

test('a file that two projects run counts for both, also when it crashes in one', async (t) => {
  const projects = `projects: [
    { test: { name: 'a', env: { SIDE: 'a' } } },
    { test: { name: 'b', env: { SIDE: 'b' }, environment: './env.js', pool: 'threads' } },
  ]`;
  const box = vitestProject(
    t,
    {
      'env.js': `export default { name: 'own', viteEnvironment: 'ssr', transformMode: 'ssr',
        setup(global) { global.side = 'b'; return { teardown() {} }; } };`,
      'both.test.js': vitestTest(`test('is at home', () => expect(globalThis.side ?? 'a').toBe(process.env.SIDE));
        test('dies in b', () => { if (globalThis.side) process.kill(process.pid, 'SIGKILL'); });`),
    },
    projects,
  );
  const result = (await box.run([], { exit: 1 })).files['both.test.js'];
  assert.deepEqual(named(result), [
    'a > is at home: passed',
    'a > dies in b: passed',
    'b > is at home: passed',
    'b > dies in b: failed',
  ]);
  assert.match(result.reason, /SIGKILL/);
  assert.equal((await box.run(['--filter=home'])).report.counts.passed, 2);
});

test("the script's filters and the project's limits are kept, and its other modes are not", async (t) => {
  const source = vitestTest(`test('counts', () => trace([process.env.PIPELINE_COUNT, process.pid]));`);
  const script = 'vitest watch --coverage --reporter=json --exclude=**/1.* --no-file-parallelism --no-isolate test/';
  const box = vitestProject(t, {
    'package.json': { scripts: { test: script } },
    'other.test.js': PASSING,
    ...numbered(3, source),
  });
  assert.deepEqual((await box.run()).outcomes, { 'test/0.test.js': 'passed', 'test/2.test.js': 'passed' });
  const [first, second] = box.traces();
  assert.deepEqual([first[0], second], ['1', first]);
});

test('snapshots are written, checked, kept from CI and updated', async (t) => {
  const source = (value) =>
    vitestTest(
      `test('matches', () => { expect(${value}).toMatchSnapshot(); expect(${value}).toMatchInlineSnapshot(); });`,
    );
  const box = vitestProject(t, { 'a.test.js': source(1) });
  await box.run([], { exit: 1, env: { CI: 'true' } });
  await box.run();
  assert.match(box.read('a.test.js'), /toMatchInlineSnapshot\(`1`\)/);

  box.write({ 'a.test.js': source(2) });
  assert.match((await box.run([], { exit: 1 })).output, /mismatched/);
  await box.run(['--', '-u']);
  assert.match(box.read('__snapshots__/a.test.js.snap'), /= `2`/);
});

test('type tests run once for all their files', async (t) => {
  const checker = `#!/bin/sh\necho "b.test-d.ts(2,23): error TS2322: Not a number."\nexit 1\n`;
  const source = (value) => `import { test } from 'vitest';\ntest('types', () => { const n: number = ${value}; });\n`;
  const files = { 'checker.sh': checker, 'tsconfig.json': {}, 'a.test-d.ts': source(1), 'b.test-d.ts': source('null') };
  const box = vitestProject(t, files, `typecheck: { enabled: true, checker: './checker.sh' }`);
  fs.chmodSync(box.path('checker.sh'), 0o755);
  const { outcomes, output } = await box.run([], { exit: 1 });
  assert.deepEqual(outcomes, { 'a.test-d.ts': 'passed', 'b.test-d.ts': 'failed' });
  assert.match(output, /Not a number/);
});

test('what paralane cannot run is bad usage, and a failed teardown fails the run', async (t) => {
  const hook = (name) => `export function ${name}() { throw new Error('no database'); }`;
  const box = vitestProject(t, { 'a.test.js': PASSING, 'hook.js': hook('setup') }, `globalSetup: './hook.js'`);
  await box.refuses([], /setup threw: no database/);
  await box.refuses(['--', '--no-such-thing'], /Unknown option `--suchThing`/);
  await box.refuses(['--', '--pool=elsewhere'], /a\.test\.js needs the pool ".*elsewhere"/);
  await box.refuses(
    ['coverage', '--text', '--', '--coverage.provider=istanbul'],
    /npm install .* @vitest\/coverage-istanbul/,
  );
  box.write({ 'hook.js': hook('teardown') });
  assert.match((await box.run([], { exit: 1 })).output, /no database/);
});

test('a module is never served stale: not after a setup file writes it, and not from the last run', async (t) => {
  const files = {
    'made.js': 'export default "old";',
    'each.js': esModule(`fs.writeFileSync('made.js', \`export default "\${process.env.WORD}";\`);`),
    'a.test.js': vitestTest(`import made from './made.js'; test('is new', () => expect(made).toBe(process.env.WORD));`),
  };
  const box = vitestProject(t, files, `setupFiles: './each.js'`);
  for (const WORD of ['one', 'two']) await box.run([], { env: { WORD } });
});

test("a dependency's stored code can import, and is never stale", async (t) => {
  const dependency = (value) =>
    `export const load = async () => (await import('./later.js')).default + ${value}; // ${'long '.repeat(999)}`;
  const source = vitestTest(`import { load } from 'large'; test('loads', async () => trace(await load()));`);
  const box = vitestProject(t, {
    'node_modules/large/package.json': { name: 'large', type: 'module', main: 'index.js' },
    'node_modules/large/index.js': dependency(1),
    'node_modules/large/later.js': 'export default 10;',
    'a.test.js': source,
    'b.test.js': source,
  });
  await box.run(['--parallel=1']);
  box.write({ 'node_modules/large/index.js': dependency(2) });
  await box.run(['a.test.js']);
  assert.deepEqual(box.traces(), [11, 11, 12]);
});

test('with a core to spare, the next process starts while a file runs', {
  skip: usableCores() < 2 || !hasSpareMemory(),
}, async (t) => {
  const source = vitestTest(`test('runs', () => { trace([process.pid, performance.timeOrigin, Date.now()]); });`);
  const box = vitestProject(t, numbered(2, source));
  await box.run(['--parallel=1']);
  const [[firstPid, , firstRanAt], [secondPid, secondStartedAt]] = box.traces();
  assert.deepEqual([firstPid === secondPid, secondStartedAt < firstRanAt], [false, true]);
});
