import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, nodeTestEsm, numbered } from '../../support/sources.js';

const HARMFUL = [
  `await import('polyfill/index.mjs');`,
  `process.env.SEEN = '1'; require('dependency');`,
  `process.on('exit', () => {});`,
  'globalThis.fetch = () => {};',
  'globalThis.Response = class {};',
  'globalThis.performance = {};',
  'Array.prototype.left = 1;',
  'Date.now = () => 0;',
  'Math.random = () => 0;',
  'console.log = () => {};',
  'process.stdout.write = () => true;',
  'fs.existsSync = () => true;',
  'fs.promises.readFile = () => {};',
  `require('node:zlib').gzipSync = () => {};`,
  `require('node:http').Server.prototype.listen = () => {};`,
  `require('node:events').defaultMaxListeners = 50;`,
  `require('node:dns').setDefaultResultOrder('ipv4first');`,
  `require.extensions['.left'] = () => {};`,
  `require.cache[require.resolve('dependency')] = { exports: 'fake' };`,
  `Object.defineProperty(process, 'platform', { value: 'win32' });`,
  `process.chdir('..');`,
  `require('node:async_hooks').createHook({ init() {} }).enable();`,
  `require('node:diagnostics_channel').channel('left').bindStore(new (require('node:async_hooks').AsyncLocalStorage)());`,
  `require('node:net').createServer().listen(0, '127.0.0.1').unref();`,
];

const HARMLESS = [
  `await import('wrapper/package.json', { with: { type: 'json' } });`,
  `require('wrapper'); assert.equal(filled, 1);`,
  `assert.ok(!('filled' in globalThis));`,
  `await import('wrapper'); assert.equal(filled, 1);`,
  `await import('wrapper/index.mjs'); assert.equal(filled, 1);`,
  `await import('wrapper/index.mjs'); assert.equal(filled, 1);`,
  `require('node:diagnostics_channel').subscribe('left', () => {});`,
  `assert.ok(!require('node:diagnostics_channel').hasSubscribers('left'));`,
  `globalThis.left = 1; process.env.LEFT = '1'; delete process.env.NO_COLOR;`,
  `assert.deepEqual([globalThis.left, process.env.LEFT, process.env.NO_COLOR], [undefined, undefined, '1']);`,
  `process.removeAllListeners('warning'); process.on('SIGUSR2', () => {});`,
  `assert.deepEqual([process.listenerCount('warning'), process.listenerCount('SIGUSR2')], [1, 0]);`,
  `t.mock.method(fs, 'existsSync'); t.mock.method(process.stdout, 'write'); t.mock.method(console, 'log');`,
  `mock.method(Date, 'now', () => 0);`,
  `process.env.BRIEF = '1'; delete process.env.BRIEF;`,
  `const { performance } = globalThis; globalThis.performance = {}; globalThis.performance = performance;`,
  `new (require('node:async_hooks').AsyncLocalStorage)().run(1, () => {});`,
  `new TextEncoder(); new Response('x'); structuredClone(crypto.randomUUID()); console.error('text');`,
  `const server = require('node:http').createServer((_, response) => response.end()).listen(0, '127.0.0.1');
    await require('node:events').once(server, 'listening');
    await (await fetch('http://127.0.0.1:' + server.address().port)).text();
    await new Promise((resolve) => require('node:http').get({ host: '127.0.0.1', port: server.address().port }, (r) => resolve(r.resume())));
    server.closeAllConnections(); server.close();`,
  `const key = Symbol.for('undici.globalDispatcher.1'); globalThis[key] = new globalThis[key].constructor(); globalThis[key].own = 1;`,
  `assert.equal(globalThis[Symbol.for('undici.globalDispatcher.1')].own, undefined);`,
  `require('node:child_process').execSync('true'); require('node:worker_threads'); require('dependency');`,
  `for (const id of require('node:module').builtinModules) if (!/^(_|domain|sys|wasi|punycode|repl|node:)/.test(id)) require(id);`,
];

/** The process of each file, in the order of running. */
async function processes(t, bodies, { files, flags = [] } = {}) {
  const named = bodies.map((body, i) => [
    `test/${100 + i}.test.js`,
    nodeTest(`trace(process.pid); test('acts', async (t) => { ${body} });`),
  ]);
  const box = sandbox(t, {
    ...Object.fromEntries(named),
    'node_modules/dependency/index.js': '',
    'node_modules/wrapper/package.json': { dependencies: { polyfill: '*' } },
    'node_modules/wrapper/index.js': `require('polyfill');`,
    'node_modules/wrapper/index.mjs': `import 'polyfill';`,
    'node_modules/polyfill/index.js': 'globalThis.filled = 1;',
    'node_modules/polyfill/index.mjs': 'globalThis.filled = 1;',
    ...files,
  });
  const { report, output } = await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name', '--debug', ...flags]);
  assert.ok(
    report.files.every((file) => file.attempts === 1),
    output,
  );
  return { pids: box.traces(), retired: output.match(/retired.*/g) };
}

test('a file that leaves a trace in its process is the last one there', async (t) => {
  const { pids } = await processes(t, [...HARMFUL, '']);
  assert.deepEqual(
    HARMFUL.filter((_, i) => pids[i] === pids[i + 1]),
    [],
  );
});

test('a file that cleans up, only uses Node, or leaves what can be undone, keeps its process', async (t) => {
  const { pids, retired } = await processes(t, [...HARMLESS, '']);
  assert.equal(new Set(pids).size, 1, String(retired));
});

test("the project's modules load anew for each file, and its dependencies once", async (t) => {
  const check = `trace(process.pid); test('fresh', () => { assert.deepEqual([a.uses++, b.uses++, data.uses++], [0, 0, 0]); });`;
  const box = sandbox(t, {
    'src/a.cjs': `require('counted'); exports.uses = 0;`,
    'src/b.mjs': `import 'counted/index.mjs'; export default { uses: 0 };`,
    'src/data.cjs': `module.exports = require('./data.json');`,
    'src/data.json': { uses: 0 },
    'node_modules/counted/index.js': `require('node:fs').appendFileSync('loads', 'c');`,
    'node_modules/counted/index.mjs': `import fs from 'node:fs'; fs.appendFileSync('loads', 'e');`,
    ...numbered(
      2,
      nodeTest(
        `const [a, b, data] = [require('../src/a.cjs'), require('../src/b.mjs').default, require('../src/data.cjs')]; ${check}`,
      ),
    ),
    ...numbered(
      2,
      nodeTestEsm(
        `import a from '../src/a.cjs'; import b from '../src/b.mjs'; import data from '../src/data.cjs'; ${check}`,
      ),
      'mjs',
    ),
  });
  await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name', '--fail-on-flaky']);
  assert.equal(new Set(box.traces()).size, 1);
  assert.equal(box.read('loads'), 'ce');
});

for (const [how, flags] of [
  ['--bootstrap', ['--bootstrap=setup.cjs']],
  ['--import', ['--', '--import=./setup.mjs']],
]) {
  test(`what ${how} set up is there for every file, untouched by the last`, async (t) => {
    const files = {
      'setup.cjs': `require('./state.cjs').ready = true; globalThis.fixtures = { users: [] };`,
      'setup.mjs': `import './setup.cjs';`,
      'state.cjs': 'exports.uses = 0;',
    };
    const usesState = `const state = require('../state.cjs'); assert.deepEqual([state.ready, state.uses++], [true, 0]);`;
    const usesGlobal = 'assert.equal(fixtures.users.push(1), 1);';
    const { pids } = await processes(t, ['', '', usesState, usesState, usesGlobal, usesGlobal], { files, flags });
    assert.equal(new Set(pids.slice(0, 3)).size, 1);
  });
}

test('hooks that the bootstrap registers run for every file', async (t) => {
  const files = { 'setup.cjs': `require('node:test').beforeEach((t) => { globalThis.hooked = t.name; });` };
  const body = `assert.equal(globalThis.hooked, 'acts'); delete globalThis.hooked;`;
  await processes(t, [body, body], { files, flags: ['--bootstrap=setup.cjs'] });
});

test('a file that fails for state in a dependency is rerun alone, says so, and is isolated next time', async (t) => {
  const box = sandbox(t, {
    'node_modules/counter/index.js': 'exports.uses = 0;',
    ...numbered(2, nodeTest(`test('is first', () => assert.equal(require('counter').uses++, 0));`)),
  });
  const flags = ['--chunk-size=auto', '--parallel=1', '--sort=name'];
  const tries = async (...more) =>
    (await box.run([...flags, ...more], { exit: more.length })).report.files.map((file) => [
      file.attempts,
      file.rerunAlone,
    ]);
  assert.deepEqual(await tries('--fail-on-flaky'), [
    [1, false],
    [2, true],
  ]);
  assert.deepEqual(await tries(), [
    [1, false],
    [1, false],
  ]);
});

test('a failure that a rerun alone has confirmed is not confirmed again until it changes', async (t) => {
  const failing = (message) => ({ 'b.test.js': nodeTest(`test('fails', () => assert.fail('${message}'));`) });
  const box = sandbox(t, { 'a.test.js': nodeTest(`test('passes', () => {});`), ...failing('first') });
  const attempts = async () =>
    (await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name'], { exit: 1 })).report.files[1].attempts;
  assert.deepEqual([await attempts(), await attempts(), await attempts()], [2, 1, 1]);
  box.write(failing('second'));
  assert.equal(await attempts(), 2);
});

test('a project that lies below a node_modules still gets its own modules anew for each file', async (t) => {
  const file = nodeTest(`test('counts', () => { trace([process.pid, ++require('../counter.js').count]); });`);
  const files = { 'package.json': {}, 'counter.js': 'exports.count = 0;', 'test/a.js': file, 'test/b.js': file };
  const box = sandbox(
    t,
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`node_modules/own/${name}`, text])),
  );
  await box.run(['--chunk-size=auto', '--parallel=1'], { cwd: 'node_modules/own' });
  const [[pid]] = box.traces();
  assert.deepEqual(box.traces(), [
    [pid, 1],
    [pid, 1],
  ]);
});

test('a timer that would not have held the process ends with its file, unless a dependency has set it', async (t) => {
  const box = sandbox(t, {
    'node_modules/clock/index.js': 'setInterval(() => exports.onTick?.(), 5).unref();',
    'test/a.js': nodeTest(`require('clock');
      test('a', () => trace(process.pid));
      setInterval(() => fs.existsSync('begun') && test('ghost', () => {}), 1).unref();`),
    'test/b.js': nodeTest(`fs.writeFileSync('begun', '');
      test('b', async () => {
        const hold = setInterval(() => {}, 1000);
        await new Promise((resolve) => { require('clock').onTick = resolve; });
        await delay(5);
        clearInterval(hold);
        trace(process.pid);
      });`),
  });
  const { report } = await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name']);
  assert.deepEqual(
    report.files.flatMap((file) => file.tests.map(({ name }) => name[0])),
    ['a', 'b'],
  );
  assert.equal(new Set(box.traces()).size, 1);
});
