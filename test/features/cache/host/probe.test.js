import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { sandbox } from '../../../support/sandbox.js';
import { nodeTest, nodeTestEsm } from '../../../support/sources.js';

const asTests = (bodies) =>
  Object.fromEntries(
    Object.entries(bodies).map(([name, body]) => {
      const wrap = name.endsWith('.mjs') ? nodeTestEsm : nodeTest;
      return [`test/${name}`, wrap(`test('it', async (t) => { ${body} });`)];
    }),
  );
const replayed = ({ report }) => report.files.filter((file) => file.cached).map((file) => file.path.slice(5));
const ran = ({ report }) => report.files.filter((file) => !file.cached).map((file) => file.path.slice(5));

/** Each way to depend on something, with the files before an edit and after it. */
const WAYS = {
  'promise.js': [`await fs.promises.readFile('in/a');`, { 'in/a': '1' }, { 'in/a': '2' }],
  'stream.js': [`await fs.createReadStream('in/b').toArray();`, { 'in/b': '1' }, { 'in/b': '2' }],
  'size.js': [`fs.statSync(Buffer.from('in/c'));`, { 'in/c': '1' }, { 'in/c': '22' }],
  'missing.js': [`fs.existsSync('in/d');`, {}, { 'in/d': '' }],
  'copy.js': [
    `fs.cpSync('in/e', '../copy', { recursive: true }); fs.rmSync('../copy', { recursive: true });`,
    { 'in/e/x': '1' },
    { 'in/e/x': '2' },
  ],
  'opendir.js': [`for await (const _ of await fs.promises.opendir('in/f'));`, { 'in/f/x': '' }, { 'in/f/y': '' }],
  'deep-opendir.js': [
    `for await (const _ of fs.opendirSync('in/o', { recursive: true }));`,
    { 'in/o/x/y': '' },
    { 'in/o/x/z': '' },
  ],
  'deep.js': [`fs.readdirSync('in/g', { recursive: true });`, { 'in/g/x/y': '' }, { 'in/g/x/z': '' }],
  'shadow.js': [`require('../in/h');`, { 'in/h/index.js': '' }, { 'in/h.js': '' }],
  'optional.js': [`try { require('../in/i'); } catch {}`, {}, { 'in/i.json': '1' }],
  'scope.js': [`require('../in/j/x.js');`, { 'in/j/x.js': '' }, { 'in/j/package.json': {} }],
  'import.mjs': [`await import('../in/k.mjs');`, { 'in/k.mjs': '' }, { 'in/k.mjs': '//' }],
  'absent.mjs': [`await import('../in/l.mjs').catch(() => {});`, {}, { 'in/l.mjs': '' }],
  'package.js': [`require('one');`, { 'node_modules/one/index.js': '' }, { 'node_modules/one/index.js': '//' }],
  'install.js': [`try { require('two'); } catch {}`, {}, { 'node_modules/two/index.js': '' }],
  'thread.js': [
    `await require('node:events').once(new (require('node:worker_threads').Worker)('./in/m.js'), 'exit');`,
    { 'in/m.js': `require('./n.js');`, 'in/n.js': '' },
    { 'in/n.js': '//' },
  ],
};

for (const chunk of ['1', 'auto']) {
  test(`every way to depend on a file is seen, at chunk size ${chunk}`, async (t) => {
    const ways = Object.entries(WAYS);
    const box = sandbox(t, {
      ...asTests(Object.fromEntries(ways.map(([name, [body]]) => [name, body]))),
      ...Object.assign({}, ...ways.map(([, [, before]]) => before)),
    });
    const run = () => box.run(['--cache', `--chunk-size=${chunk}`, '--parallel=2']);
    await run();
    assert.deepEqual(ran(await run()), []);
    box.write(Object.assign({}, ...ways.map(([, [, , after]]) => after)));
    assert.deepEqual(replayed(await run()), []);
  });
}

test('what a file makes itself is no input, and what reaches past the record is a doubt', async (t) => {
  const serve = `const server = require('node:http').createServer((_, response) => response.end()).listen(0);
    await require('node:events').once(server, 'listening');`;
  const box = sandbox(
    t,
    asTests({
      'temporary.js': `const folder = await fs.promises.mkdtemp('../tmp-'); fs.writeFileSync(folder + '/a', ''); fs.readdirSync(folder);`,
      'output.js': `fs.writeFileSync('out', String(Math.random())); fs.readFileSync('out');`,
      'tidy.js': `fs.mkdirSync('made'); fs.writeFileSync('made/a', ''); fs.readdirSync('made'); fs.rmSync('made', { recursive: true });`,
      'own-server.js': `${serve} await fetch('http://localhost:' + server.address().port); server.closeAllConnections(); server.close();`,
      'counter.js': `fs.appendFileSync('count', 'x'); fs.readFileSync('count');`,
      'spawn.js': `require('node:child_process').execSync('exit 0');`,
      'socket.js': `await require('node:events').once(require('node:net').connect('../no-such.sock'), 'error');`,
      'hidden-thread.js': `await require('node:events').once(new (require('node:worker_threads').Worker)('', { eval: true, env: {} }), 'exit');`,
    }),
  );
  const { stdout } = await box.run(['--cache']);
  assert.match(stdout, /Not cached: test\/spawn.js starts a subprocess; cacheTrust/);
  assert.deepEqual(ran(await box.run(['--cache'])), ['counter.js', 'hidden-thread.js', 'socket.js', 'spawn.js']);
  box.write({ 'paralane.config.json': { cacheTrust: ['test/spawn.js'] } });
  await box.run(['--cache', 'spawn', 'socket']);
  assert.deepEqual(ran(await box.run(['--cache', 'spawn', 'socket'])), ['socket.js']);
});

test('a walk through the environment depends on the names, and on the values that it reads', async (t) => {
  const box = sandbox(t, {
    ...asTests({
      'named.js': `'ONE' in process.env; process.env.PROCESS_UNIQUE_ID;`,
      'prefix.js': `Object.keys(process.env).filter((name) => name.startsWith('APP_')).map((name) => process.env[name]);`,
      'spread.js': `({ ...process.env });`,
      'debug.js': `require('debug');`,
    }),
    'node_modules/debug/index.js': 'Object.keys(process.env);',
  });
  const run = async (env) => ran(await box.run(['--cache'], { env }));
  await run({ OTHER: 'secret value', OLDPWD: '/a' });
  assert.deepEqual(await run({ OTHER: 'secret value', OLDPWD: '/b' }), []);
  assert.doesNotMatch(box.read('.paralane/cache/passes.jsonl'), /secret value/);
  assert.deepEqual(await run({ OTHER: '2' }), ['spread.js']);
  assert.deepEqual(await run({ OTHER: '2', ONE: '' }), ['named.js', 'prefix.js', 'spread.js']);
});

test('tests find Node as it is, and the process stays fit to share', async (t) => {
  const body = `
    const { promisify } = require('node:util');
    assert.equal(typeof fs.realpath.native, 'function');
    assert.equal(await promisify(fs.exists)(__filename), true);
    assert.equal((await import('node:fs')).readFileSync, fs.readFileSync);
    assert.match(String(fs.readFileSync), /^function readFileSync/);
    assert.throws(() => fs.readFileSync('nothing'), (error) => error.code === 'ENOENT' && !/inputs-probe/.test(error.stack));
    const spies = [[fs, 'existsSync'], [fs, 'writeFileSync'], [process, 'cwd']].map((each) => t.mock.method(...each, () => assert.fail()));
    fs.readFileSync('package.json');
    assert.deepEqual(spies.map((spy) => spy.mock.callCount()), [0, 0, 0]);
    t.mock.restoreAll();
    process.env.NUMBER = 1;
    assert.equal(structuredClone(process.env).NUMBER, '1');
    delete process.env.NUMBER;
    trace(process.pid);`;
  const box = sandbox(t, asTests({ 'a.js': body, 'b.js': body }));
  const { stdout } = await box.run(['--cache', '--chunk-size=auto', '--parallel=1', '--', '--pending-deprecation']);
  assert.equal(new Set(box.traces()).size, 1);
  assert.doesNotMatch(stdout, /deprecat|Not cached/i);
});

test('TypeScript through tsx is replayed, and its imports are inputs', async (t) => {
  const source = (name, from) =>
    `import { test } from 'node:test'; import { value } from '${from}'; test('${name}', () => { const n: number = value; });`;
  const box = sandbox(
    t,
    {
      'src/a.ts': 'export const value: number = 1;',
      'src/b.mts': 'export const value: number = 1;',
      'test/a.test.ts': source(t.name + Math.random(), '../src/a'),
      'test/b.test.mts': source(t.name + Math.random(), '../src/b.mts'),
    },
    ['tsx'],
  );
  fs.mkdirSync(box.path('../tmp'));
  const run = () => box.run(['--cache', '--', '--import=tsx'], { env: { TMPDIR: box.path('../tmp') } });
  await run();
  box.write({ 'src/b.mts': 'export const value: number = 2;' });
  assert.deepEqual(ran(await run()), ['b.test.mts']);
  box.write({ 'src/a.ts': 'export const value: number = 2;' });
  assert.deepEqual(ran(await run()), ['a.test.ts']);
});
