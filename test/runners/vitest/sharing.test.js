import assert from 'node:assert/strict';
import { test } from 'node:test';
import { vitestProject, vitestTest } from './dialect.js';

const SHARED = ['--chunk-size=auto', '--parallel=1', '--sort=name'];
const traced = (body) => vitestTest(`trace(process.pid);\n${body}`);
const dependency = (name, code) => ({
  [`node_modules/${name}/package.json`]: { name, main: 'index.js' },
  [`node_modules/${name}/index.js`]: code,
});

test('modules, mocks and globals are new for each file, while dependencies stay', async (t) => {
  const clean = traced(`import { kind, state } from './src.js'; import other from './other.js'; import 'polyfill';
    import { createRequire } from 'node:module';
    test('finds all as new', () => {
      expect([kind(), other, state.count++, createRequire(import.meta.url)('./old.cjs').count++]).toEqual(['real', 1, 0, 0]);
      expect([globalThis.dirt, [].dirt, process.env.DIRT, vi.isFakeTimers()]).toEqual([undefined, undefined, undefined, false]);
      expect([fs.existsSync('.'), polyfilled, setups, 1]).toEqual([true, 1, 1, expect.toBeOdd()]);
    });`);
  const box = vitestProject(
    t,
    {
      ...dependency('polyfill', 'globalThis.polyfilled = (globalThis.polyfilled ?? 0) + 1;'),
      'src.js': `export const kind = () => 'real'; export const state = { count: 0 };`,
      'other.js': 'export default 1;',
      'late.js': 'export default 2;',
      'old.cjs': 'exports.count = 0;',
      'each.js': `import { expect } from 'vitest';
        globalThis.setups = (globalThis.setups ?? 0) + 1; expect.extend({ toBeOdd: (n) => ({ pass: n % 2 === 1 }) });`,
      'a.test.js': clean,
      'b.test.js': traced(`import { kind } from './src.js'; vi.mock('./src.js', () => ({ kind: () => 'mock' }));
        test('makes a mess', async () => {
          expect(kind()).toBe('mock');
          vi.useFakeTimers({ toFake: ['setTimeout', 'setImmediate', 'Date', 'nextTick'] });
          expect((await import('./late.js')).default).toBe(2);
          globalThis.dirt = Array.prototype.dirt = process.env.DIRT = 'yes';
          fs.existsSync = fs.writeSync = () => assert.fail();
          vi.doMock('./other.js', () => ({ default: 0 }));
        });`),
      'c.test.js': clean,
      'd.test.js': traced(`import { kind } from './src.js'; vi.mock('./src.js');
        test('has an automock', () => expect(kind()).toBeUndefined());`),
      'e.test.js': clean,
    },
    `setupFiles: './each.js'`,
  );
  await box.run(SHARED);
  assert.deepEqual([box.traces().length, new Set(box.traces()).size], [5, 1]);
});

test('a process is retired after what cannot be undone', async (t) => {
  const bodies = [
    `expect.addEqualityTesters([() => true]);`,
    'setTimeout(() => {}, 60_000);',
    `process.on('uncaughtException', () => {});`,
    `Object.defineProperty(globalThis, 'fixed', { value: 1 });`,
    '',
  ];
  const files = bodies.map((body, i) => [`${i}.test.js`, traced(`test('runs', () => { ${body} });`)]);
  const box = vitestProject(t, Object.fromEntries(files));
  await box.run(SHARED);
  assert.deepEqual([box.traces().length, new Set(box.traces()).size], [5, 5]);
});

test('a file that fails on the state of a dependency is rerun alone', async (t) => {
  const source = vitestTest(`import counter from 'counter'; test('is first', () => expect(counter.count++).toBe(0));`);
  const box = vitestProject(t, {
    ...dependency('counter', 'exports.count = 0;'),
    'a.test.js': source,
    'b.test.js': source,
  });
  assert.equal((await box.run(SHARED)).files['b.test.js'].rerunAlone, true);
});
