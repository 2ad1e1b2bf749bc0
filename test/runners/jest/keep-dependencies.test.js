import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { jestProject, jestTest } from './dialect.js';

const KEEP = ['--keep-dependencies', '--parallel=1', '--sort=name'];
const inOrder = (bodies) => Object.fromEntries(bodies.map((body, i) => [`test/${i + 10}.test.js`, jestTest(body)]));
const installed = (modules) =>
  Object.fromEntries(Object.entries(modules).map(([name, code]) => [`node_modules/${name}/index.js`, code]));
const check = (body) => `test('holds', async () => { ${body} });`;
const reruns = ({ report }) => report.files.filter((file) => file.rerunAlone).map((file) => file.path);
const COUNTER = { counter: 'let last = 0; exports.next = () => ++last;' };

test('a dependency stays loaded only where loading it again would give the same', async (t) => {
  const fresh = check(`trace(require('counter').next());
    expect([require('mailer').mail(), require('mailer').captured(), require('lazy')()]).toEqual(['real', 'real', 'real']);
    expect([require('mode'), require('clock')() > 5000, require('configured')]).toEqual(['none', true, { uses: 0 }]);
    require('polyfill');
    expect([[1].first(), new (require('transport').Client)().port, require('transport').defaults.url]).toEqual([1, 80, '/']);
    expect([globalThis.left, process.env.MODE, expect(1).toBeOdd, Array.prototype.left]).toEqual(Array(4).fill(undefined));
    expect([jest.fn().mock.calls, require('mocker')()._isMockFunction, process.listenerCount('left')]).toEqual([[], true, 0]);
    require('../state.js').uses++;`);
  const hooked = `require('hook'); ${fresh} afterAll(() => expect(globalThis.hooks).toBe(1));`;
  const spoilers = [
    `jest.mock('transport', () => ({ send: () => 'mock' })); ${check(`expect([require('mailer').mail(), require('lazy')()]).toEqual(['mock', 'mock']);`)}`,
    check(
      `jest.spyOn(require('transport'), 'send').mockReturnValue('spy'); expect(require('mailer').captured()).toBe('spy');`,
    ),
    check(`require('mailer'); require('transport').send = () => 'patched';`),
    check(`const { Client, defaults } = require('transport'); Client.prototype.port = 1; defaults.url = '/other';`),
    check(
      `process.env.MODE = 'set'; jest.useFakeTimers({ now: 0 }); expect([require('mode'), require('clock')()]).toEqual(['set', 0]);`,
    ),
    check(`globalThis.left = Array.prototype.left = 1; expect.extend({ toBeOdd() {} }); process.on('left', () => {});`),
    check(`const kept = require('counter');
      jest.isolateModules(() => expect(require('counter').next()).toBe(1));
      expect(jest.createMockFromModule('counter').next()).toBeUndefined();
      expect(require('counter')).toBe(kept);
      jest.resetModules();
      expect(require('counter').next()).toBe(1);`),
  ];
  const box = jestProject(t, {
    ...installed({
      ...COUNTER,
      transport: `exports.send = () => 'real'; exports.defaults = { url: '/' }; exports.Client = class {}; exports.Client.prototype.port = 80;`,
      mailer: `const transport = require('transport'); exports.mail = () => transport.send(); exports.captured = transport.send;`,
      lazy: `let transport; module.exports = () => (transport ??= module.require('transport')).send();`,
      mode: `module.exports = process.env.MODE ?? 'none';`,
      clock: 'module.exports = Date.now;',
      configured: `module.exports = require('../../state.js');`,
      polyfill: 'Array.prototype.first = function () { return this[0]; };',
      hook: 'afterEach(() => { globalThis.hooks = (globalThis.hooks ?? 0) + 1; });',
      mocker: 'module.exports = () => jest.fn();',
    }),
    'state.js': 'exports.uses = 0;',
    ...inOrder([hooked, ...spoilers.flatMap((spoiler) => [spoiler, hooked])]),
  });
  assert.deepEqual(reruns(await box.run(KEEP)), []);
  assert.deepEqual(box.traces(), [1, 2, 3, 4, 5, 6, 7, 8]);
});

test('a dependency is loaded anew where a file has changed what it consults as it loads', async (t) => {
  // What a file does first, the code of a dependency, and what that gives in this file and in any other.
  const rows = [
    ['', `process.env.MODE = 'set'; module.exports = require('mode');`, 'set', 'set'],
    [`process.env.A_KEY = 'a'`, `module.exports = { ...process.env }.A_KEY;`, 'a', undefined],
    [`process.env.B_KEY = 'b'`, `module.exports = ['B'].map((name) => process.env[name + '_KEY'])[0];`, 'b', undefined],
    ['window.Extra = 1', `module.exports = ['Ex'].map((name) => window[name + 'tra'])[0];`, 1, undefined],
    ['Element.prototype.animate = 1', 'module.exports = Element.prototype.animate;', 1, undefined],
    [`localStorage.theme = 'dark'`, 'module.exports = localStorage.theme;', 'dark', undefined],
    [`document.cookie = 'a=1'`, 'module.exports = document.cookie;', 'a=1', ''],
    [
      `document.body.innerHTML = '<p>x</p>'`,
      `module.exports = document.querySelector('p')?.innerHTML;`,
      'x',
      undefined,
    ],
    [`jest.unmock('wire')`, `module.exports = require('wire');`, 'real', 'mock'],
    [`process.chdir('test')`, `module.exports = require('path').resolve().endsWith('test');`, true, false],
  ];
  const expecting = (index, value) => `expect(require('row${index}')).toBe(${JSON.stringify(value)});`;
  const main = `expect(require('main')).toBe(__filename); trace(require('counter').next());`;
  const plain = check(`${main} require('mode'); ${rows.map((row, i) => (i > 0 ? expecting(i, row[3]) : '')).join('')}`);
  const changing = check(rows.map(([first, , value], i) => `${first}; ${expecting(i, value)}`).join(''));
  const box = sandbox(
    t,
    {
      'jest.config.json': { transform: {}, cacheDirectory: '../cache', testEnvironment: 'jsdom' },
      '__mocks__/wire.js': `module.exports = 'mock';`,
      ...installed({
        ...COUNTER,
        ...Object.fromEntries(rows.map(([, code], i) => [`row${i}`, code])),
        mode: 'module.exports = process.env.MODE;',
        wire: `module.exports = 'real';`,
        main: 'module.exports = require.main.filename;',
      }),
      ...inOrder([plain, changing, plain]),
    },
    ['jest', 'jest-environment-jsdom'],
  );
  assert.deepEqual(reruns(await box.run(KEEP)), []);
  assert.deepEqual(box.traces(), [1, 2]);
});

test('an error that comes just after the last test fails its file', async (t) => {
  const failsLate = [`Promise.reject(new Error('late'));`, `setImmediate(() => { throw new Error('late'); });`];
  const box = jestProject(t, inOrder(failsLate.map(check)));
  const { report } = await box.run(KEEP, { exit: 1 });
  assert.deepEqual(
    report.files.map((file) => file.outcome),
    ['failed', 'failed'],
  );
});

test('each file finds a window like a new one, and one that it cannot have is replaced', async (t) => {
  const clean = `trace(require('counter').next());
    require('styles');
    document.body.click();
    await delay(5);
    expect(require('screen').body).toBe(document.body);
    expect(document.documentElement.outerHTML).toBe('<html><head><style></style></head><body></body></html>');
    expect([document.cookie, localStorage.length, location.pathname, customElements.get('a-b')]).toEqual(['', 0, '/', undefined]);
    expect([document.body.scrollTop, typeof declared]).toEqual([0, 'undefined']);
    expect([innerWidth, document.body.offsetWidth, document.left, navigator.left, matchMedia()]).toEqual([1024, 0, undefined, undefined, 1]);`;
  const spoilers = [
    `const spoil = () => { document.title = 'spoiled'; };
      for (const target of [window, document, document.body]) { target.addEventListener('click', spoil); target.onclick = spoil; }
      setInterval(spoil, 1);
      new MutationObserver(spoil).observe(document.head, { childList: true });
      addEventListener('error', spoil);`,
    `document.body.innerHTML = '<input>'; document.body.firstChild.focus(); document.body.className = document.documentElement.lang = 'x';
      document.cookie = 'a=1'; localStorage.a = 1; window.innerWidth = document.left = navigator.left = 1; window.matchMedia = null;
      document.body.scrollTop = 1; getSelection().selectAllChildren(document.body);
      Object.defineProperty(HTMLElement.prototype, 'offsetWidth', { configurable: true, value: 1 });`,
    `history.pushState({}, '', '/other');`,
    `customElements.define('a-b', class extends HTMLElement {});`,
    `document.head.append(Object.assign(document.createElement('script'), { text: 'const declared = 1;' }));`,
    `setTimeout(() => { throw new Error('cancelled'); }); for (const end = Date.now() + 3; Date.now() < end; );`,
  ];
  const box = sandbox(
    t,
    {
      'jest.config.json': {
        transform: {},
        cacheDirectory: '../cache',
        testEnvironment: 'jsdom',
        setupFiles: ['./setup.js'],
      },
      'setup.js': `Object.defineProperty(window, 'matchMedia', { writable: true, value: () => 1 });`,
      ...installed({
        ...COUNTER,
        screen: 'exports.body = document.body;',
        styles: `document.head.append(document.createElement('style'));`,
      }),
      ...inOrder([...spoilers, ''].map((spoiler) => check(clean + spoiler))),
    },
    ['jest', 'jest-environment-jsdom'],
  );
  assert.deepEqual(reruns(await box.run(KEEP)), []);
  assert.deepEqual(box.traces(), [1, 2, 3, 1, 1, 1, 1]);
});

test("a dependency's own state fails no file and gets into no snapshot, and a custom environment is not kept", async (t) => {
  const box = jestProject(t, {
    ...installed(COUNTER),
    'env.js': `const from = require('node:module').createRequire(require.resolve('jest'));
      const core = require('node:module').createRequire(from.resolve('@jest/core'));
      module.exports = class Database extends core('jest-environment-node').default { async setup() {} };`,
    'test/0.test.js': `/** @jest-environment ./env.js */ ${check('')}`,
    ...inOrder([check(`require('counter').next();`), check(`expect(require('counter').next()).toMatchSnapshot();`)]),
  });
  const run = await box.run(KEEP);
  assert.deepEqual(reruns(run), ['test/11.test.js']);
  assert.match(box.read('test/__snapshots__/11.test.js.snap'), /= `1`/);
  assert.match(run.output, /--keep-dependencies has no effect.*Database has hooks of its own/);
});
