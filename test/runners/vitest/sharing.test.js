import assert from 'node:assert/strict';
import { test } from 'node:test';
import { esModule, numbered } from '../../support/sources.js';
import { named } from '../module-runners.js';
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

/** Objects that outlive a file, beyond the global object's own values. `load` is `require`. */
const SHARED_OBJECTS = [
  ...['Response.prototype', 'crypto.subtle', 'Object.getPrototypeOf(performance)', 'Intl.Collator.prototype'],
  ...['Object.getPrototypeOf(Uint8Array.prototype)', 'process.stdin', 'process.versions', 'vi', 'test', 'chai.config'],
  ...[`load('util')`, `load('zlib')`, `load('events').prototype`, `load('net').Socket.prototype`],
  ...[`load('dns').promises`, `load('module')`, 'load.extensions', 'expect', 'expect.getState()'],
  `new Response() && globalThis[Symbol.for('undici.globalDispatcher.1')]`,
];

/** A test that fails if an earlier file has changed one of these objects, and then changes each. */
const spoiling = (objects) => `import { chai } from 'vitest'; import { createRequire } from 'node:module';
  const load = createRequire(import.meta.url);
  test.each([${objects.map((object) => `[${JSON.stringify(object)}, ${object}]`)}].map(([name, object]) => ({ name, get: () => object })))('$name', ({ name, get }) => {
    expect(get()[name]).toBeUndefined();
    get()[name] = () => {};
  });`;

test("a file meets no change to Node's modules, classes and settings", async (t) => {
  const source = traced(`${spoiling(SHARED_OBJECTS)}
    test('settings', () => {
      const settings = [load('events').defaultMaxListeners, process.umask(0o777), process.exitCode];
      expect([...settings, performance.getEntriesByType('mark')]).toEqual([10, ${process.umask()}, undefined, []]);
      [load('events').defaultMaxListeners, process.exitCode] = [99, 0];
      performance.mark('left');
      expect(load('vm').runInNewContext('typeof gc')).toBe('undefined');
      load('v8').setFlagsFromString('--expose-gc');
      expect(globalThis.inherited).toBeUndefined();
      Object.setPrototypeOf(globalThis, { inherited: true });
      process.umask(${process.umask() ^ 0o001});
    });`);
  const box = vitestProject(t, numbered(3, source));
  await box.run(SHARED);
  assert.deepEqual([box.traces().length, new Set(box.traces()).size], [3, 1]);
});

test('a process is retired after what cannot be undone', async (t) => {
  const bodies = [
    `expect.addEqualityTesters([() => true]);`,
    `process.getBuiltinModule('node:net').createServer().listen('left.sock');`,
    `process.on('uncaughtException', () => {});`,
    `Object.defineProperty(globalThis, 'fixed', { value: 1 });`,
    `(await import('node:v8')).setFlagsFromString('--stack-trace-limit=1');`,
    '',
  ];
  const files = bodies.map((body, i) => [`${i}.test.js`, traced(`test('runs', async () => { ${body} });`)]);
  const box = vitestProject(t, Object.fromEntries(files));
  await box.run(SHARED);
  assert.deepEqual([box.traces().length, new Set(box.traces()).size], [6, 6]);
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

test('timers and matchers end with their file, and a dependency registers its hooks and tests for each', async (t) => {
  const source = traced(`globalThis.tidied = () => trace('tidied'); import 'tidy'; import { later } from 'debounce';
    test('finds all as new', () => {
      expect([expect.toBeOne, later()]).toEqual([undefined, 'scheduled']);
      expect.extend({ toBeOne: (n) => ({ pass: n === 1 }) });
      setInterval(() => trace('late'), 60_000);
    });`);
  const box = vitestProject(t, {
    'node_modules/tidy/package.json': { name: 'tidy', type: 'module', main: 'index.js' },
    'node_modules/tidy/index.js': `import { afterEach, test } from 'vitest';
      afterEach(() => globalThis.tidied(), 1000); test('conforms', () => {});`,
    ...dependency(
      'debounce',
      `let timer; exports.later = () => timer ? 'pending' : (timer = setTimeout(() => {}, 500), 'scheduled');`,
    ),
    'a.test.js': source,
    'b.test.js': source,
  });
  const { files } = await box.run(SHARED);
  const [pid] = box.traces();
  assert.deepEqual(box.traces(), [pid, 'tidied', 'tidied', pid, 'tidied', 'tidied']);
  for (const file of Object.values(files)) {
    assert.deepEqual(named(file), ['conforms: passed', 'finds all as new: passed']);
    assert.match(file.notes[0].message, /an interval of 60000 ms/);
  }
});

const counted = (name, code) => dependency(name, `globalThis.noteLoad('${name}'); ${code}`);
const NOTE_LOAD = esModule(`globalThis.noteLoad = (name) => trace(name);`);

for (const environment of ['jsdom', 'happy-dom']) {
  test(`${environment}: each file has a new window, and only dependencies that hold the old one load again`, async (t) => {
    const source =
      traced(`import { body } from 'facade'; import { hasDom } from 'plain'; import 'patch'; import { paint } from 'styles';
      ${spoiling(['CSSStyleDeclaration.prototype', 'CSSStyleSheet.prototype', 'Object.getPrototypeOf(document.body.classList)'])}
      test('finds all as new', () => {
        expect(Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.name).not.toBe('spoilt');
        Object.defineProperty(HTMLInputElement.prototype, 'value', { set: function spoilt() {} });
        expect([body === document.body, hasDom, document.body.innerHTML, localStorage.length]).toEqual([true, true, '', 0]);
        expect([document.body.spoilt, document.body.patched, patches, customElements.get('my-card')]).toEqual([undefined, true, 1, undefined]);
        paint();
        expect(document.querySelectorAll('style').length).toBe(1);
        document.body.innerHTML = '<p>left</p>';
        localStorage.setItem('left', '1');
        HTMLElement.prototype.spoilt = true;
        customElements.define('my-card', class extends HTMLElement {});
      });`);
    const files = {
      ...counted('screen', 'exports.body = document.body;'),
      ...dependency('facade', `module.exports = require('./inner.js');`),
      'node_modules/facade/inner.js': `exports.body = require('screen').body;`,
      ...counted('plain', `exports.hasDom = typeof document !== 'undefined' && typeof window.document === 'object';`),
      ...dependency(
        'patch',
        `if (!globalThis.patches) { globalThis.patches = 1; HTMLElement.prototype.patched = true; }`,
      ),
      ...dependency(
        'styles',
        `let tag; exports.paint = () => tag ??= document.head.appendChild(document.createElement('style'));`,
      ),
      'each.js': NOTE_LOAD,
      ...numbered(3, source),
    };
    const box = vitestProject(t, files, `environment: '${environment}', setupFiles: './each.js'`, [environment]);
    await box.run(SHARED);
    const seen = box.traces();
    assert.deepEqual(
      seen.filter((entry) => typeof entry === 'string'),
      ['screen', 'plain', 'screen', 'screen'],
    );
    assert.equal(new Set(seen.filter(Number.isInteger)).size, 1);
  });
}

test("a file that passes on an earlier file's document is run again alone", async (t) => {
  const uses = (body) => vitestTest(`import { text } from 'lazy'; test('looks', () => { ${body} });`);
  const files = {
    ...dependency('lazy', 'let body; exports.text = () => (body ??= document.body).textContent;'),
    'a.test.js': uses('text();'),
    'b.test.js': uses(`document.body.textContent = 'Error'; expect(text()).not.toMatch(/Error/);`),
  };
  const box = vitestProject(t, files, `environment: 'happy-dom'`, ['happy-dom']);
  assert.deepEqual((await box.run(SHARED, { exit: 1 })).outcomes, { 'a.test.js': 'passed', 'b.test.js': 'failed' });
});

test('a process keeps to the files of its environment', async (t) => {
  const inDom = (i) => `${i % 2 ? `// @vitest-environment happy-dom\n` : ''}${traced(`test('runs', () => {});`)}`;
  const box = vitestProject(
    t,
    Object.fromEntries([0, 1, 2, 3].map((i) => [`${i}.test.js`, `${inDom(i)}// ${'size'.repeat(99 * i)}`])),
    '',
    ['happy-dom'],
  );
  await box.run(['--chunk-size=auto', '--parallel=1']);
  assert.equal(new Set(box.traces()).size, 2);
});
