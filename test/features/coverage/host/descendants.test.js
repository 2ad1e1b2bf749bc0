import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../../support/sandbox.js';
import { nodeTest } from '../../../support/sources.js';
import { lineHits, returns, SIGN } from '../support.js';

const TOOLS = `const cp = require('node:child_process'); const { Worker } = require('node:worker_threads');
  const { once } = require('node:events'); const node = process.execPath;`;

/** Each runs `code`, which calls the source of its own name, somewhere other than in the test's own thread. */
const WAYS = {
  sync: `cp.execFileSync(node, ['-e', code]);`,
  'sync-env': `assert.equal(cp.spawnSync(node, ['-p', code + 'process.env.A'], { env: Object.create({ A: 'a' }) }).stdout[0], 97);`,
  'async-env': `await once(cp.spawn(node, ['-e', code], { env: { NODE_OPTIONS: '--no-warnings' } }), 'exit');`,
  exit: `cp.spawnSync(node, ['-e', code + 'process.exit(3);']);`,
  thrown: `cp.spawnSync(node, ['-e', code + 'throw 1;']);`,
  resignalled: `cp.spawnSync(node, ['-e', code + 'process.kill(process.pid, "SIGTERM");']);`,
  grandchild: `cp.execFileSync(node, ['-e', 'child_process.execFileSync(process.execPath, ["-e", process.argv[1]], { env: {} })', code]);`,
  thread: `await once(new Worker(code, { eval: true }), 'exit');`,
  'thread-env': `await once(new Worker(code, { eval: true, env: {}, execArgv: [] }), 'exit');`,
  terminated: `const busy = new Worker(code + 'require("node:worker_threads").parentPort.postMessage(1); for (;;);', { eval: true });
    await once(busy, 'message'); await busy.terminate();`,
  outliving: `const idle = new Worker(code + 'require("node:worker_threads").parentPort.postMessage(1); setInterval(() => {}, 1e6);', { eval: true });
    await once(idle, 'message'); idle.unref();`,
};

for (const chunkSize of [1, 'auto']) {
  test(`subprocesses and threads count, at chunk size ${chunkSize}`, async (t) => {
    const tests = Object.entries(WAYS).map(
      ([name, body]) =>
        `test('${name}', async () => { const code = '[1, -1, 0].map(require("./src/${name}.js").sign);'; ${body} });`,
    );
    const box = sandbox(t, {
      ...Object.fromEntries(Object.keys(WAYS).map((name) => [`src/${name}.js`, SIGN])),
      'test/a.test.js': nodeTest(`${TOOLS}\n${tests.slice(0, 5).join('\n')}`),
      'test/b.test.js': nodeTest(`${TOOLS}\n${tests.slice(5).join('\n')}`),
    });
    const { output } = await box.run(['coverage', '--lcov=lcov.info', '--parallel=1', `--chunk-size=${chunkSize}`]);
    const hits = lineHits(box.read('lcov.info'));
    for (const name of Object.keys(WAYS)) assert.deepEqual(returns(hits[`src/${name}.js`]), [1, 1, 1, 0], name);
    assert.doesNotMatch(output, /missing/);
  });
}

test('a killed subprocess is reported, and neither stubs nor the permission model get in the way', async (t) => {
  const box = sandbox(t, {
    'src/sign.js': SIGN,
    'test/kills.test.js':
      nodeTest(`${TOOLS} const server = cp.spawn(node, ['-e', 'console.log(setInterval(() => {}, 1e6).hasRef())']);
      server.stdout.once('data', () => server.kill('SIGKILL'));`),
    'test/restricts.test.js': nodeTest(`${TOOLS}
      const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
      assert.equal(cp.spawnSync(node, [flag, '-e', '1']).status, 0);`),
    'test/stubs.test.js': nodeTest(`const { sign } = require('../src/sign.js');
      test('stubs', () => {
        sign(0);
        for (const name of ['openSync', 'readFileSync', 'writeFileSync', 'readdirSync', 'existsSync']) fs[name] = () => assert.fail(name);
      });`),
  });
  const { output } = await box.run(['coverage', '--lcov=lcov.info']);
  assert.deepEqual(output.match(/subprocess or thread of \S+/g), ['subprocess or thread of test/kills.test.js']);
  assert.deepEqual(returns(lineHits(box.read('lcov.info'))['src/sign.js']), [0, 0, 1, 0]);
});
