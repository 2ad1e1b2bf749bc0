// The debugging options under each real runner, on a test file in TypeScript.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { generatedPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { WebSocket } from 'ws';
import { sandbox, waitFor } from '../../support/sandbox.js';
import { esModule } from '../../support/sources.js';

const FILE = 'test/a.test.ts';
const BODY = `interface Item {
  price: number;
}

describe('cart', () => {
  test('adds', async () => {
    console.log('is waiting');
    while (process.env.WAITS && !fs.existsSync('go')) await delay(10);
    const item: Item = { price: 42 };
    trace(item.price);
  });
  for (const n of [1, 2])
    test('holds ' + n, () => {
      trace(n);
    });
});
test('outside', () => trace('outside'));`;

const ESBUILD_TRANSFORM = `exports.process = (source, sourcefile) =>
  require('esbuild').transformSync(source, { loader: 'ts', format: 'cjs', sourcemap: 'both', sourcefile });`;

/** Each sets a timeout that the test would miss while it waits for its breakpoint. */
const RUNNERS = {
  node: { head: `import { describe, test } from 'node:test';`, packages: ['tsx'], timeout: '--test-timeout=1' },
  mocha: {
    head: 'const test = it;',
    packages: ['mocha', 'tsx'],
    files: { '.mocharc.json': { require: 'tsx/cjs', extension: 'ts' } },
    timeout: '--timeout=1',
  },
  jest: {
    packages: ['jest', 'esbuild'],
    files: {
      'reporter.js': `module.exports = class { onRunComplete() { require('fs').writeFileSync('own.json', ''); } };`,
      'transform.js': ESBUILD_TRANSFORM,
      'jest.config.json': {
        reporters: ['./reporter.js'],
        transform: { '\\.ts$': './transform.js' },
        cacheDirectory: '<rootDir>/../cache',
      },
    },
    timeout: '--testTimeout=1',
  },
  vitest: {
    files: { 'vitest.config.mjs': `export default { test: { reporters: ['json'], outputFile: 'own.json' } };` },
    head: `import { describe, test } from 'vitest';`,
    packages: ['vitest'],
    timeout: '--testTimeout=1',
  },
};

/** A client of the inspector protocol. `events` holds what the process has sent unasked. */
async function connect(url) {
  const socket = new WebSocket(url).on('error', () => {});
  const [events, replies] = [[], []];
  socket.on('message', (data) => {
    const message = JSON.parse(data);
    if (message.method) events.push(message);
    else replies[message.id](message.result);
  });
  await once(socket, 'open');
  const call = (method, params) =>
    new Promise((resolve) => socket.send(JSON.stringify({ id: replies.push(resolve) - 1, method, params })));
  return { call, events: (method) => events.filter((event) => event.method === method).map(({ params }) => params) };
}

for (const [runner, { head = '', packages, files, timeout }] of Object.entries(RUNNERS)) {
  const source = esModule(`${head}\n${BODY}`);
  const lineOf = (text) => source.split('\n').findIndex((line) => line.includes(text)) + 1;
  const project = (t, more) => sandbox(t, { ...files, [FILE]: source, ...more }, packages);

  test(`${runner}: a breakpoint is hit in the test at a line, with no timeout`, async (t) => {
    const box = project(t);
    const line = lineOf('trace(item.price)');
    const run = box.start(['--inspect-brk=0', `${FILE}:${line}`, '--', timeout], { env: { WAITS: '1' } });
    const shows = (pattern) =>
      waitFor(
        pattern,
        () => pattern.test(run.stdout) || assert.equal(run.child.exitCode, null, run.stdout + run.stderr),
      );
    await shows(/ws:\/\/127\.0\.0\.1:\d+\/[\w-]+/);
    const { call, events } = await connect(/ws:\S+/.exec(run.stdout)[0]);
    await call('Debugger.enable');
    await call('Runtime.runIfWaitingForDebugger');
    await waitFor('the first break', () => events('Debugger.paused').length === 1);
    await call('Debugger.resume');
    await shows(/is waiting/);

    const { scriptId, sourceMapURL } = events('Debugger.scriptParsed').findLast(({ url }) => url.includes(FILE));
    const map = new TraceMap(Buffer.from(sourceMapURL.split('base64,')[1], 'base64').toString());
    const at = generatedPositionFor(map, { source: map.sources[0], line, column: 4 });
    await call('Debugger.setBreakpoint', { location: { scriptId, lineNumber: at.line - 1, columnNumber: at.column } });
    box.write({ go: '' });
    await waitFor('the breakpoint', () => events('Debugger.paused').length === 2);
    const [{ callFrameId }] = events('Debugger.paused')[1].callFrames;
    const { result } = await call('Debugger.evaluateOnCallFrame', { callFrameId, expression: 'item.price' });
    assert.deepEqual([result.value, box.traces()], [42, []]);
    void call('Debugger.resume');
    const { code, output } = await run.ended;
    assert.deepEqual([code, box.traces()], [0, [42]], output);
    assert.equal(box.has('own.json'), ['jest', 'vitest'].includes(runner));
  });

  test(`${runner}: tests are listed and none runs, and --forbid-only fails only the focused file`, async (t) => {
    const box = project(t, {
      'test/b.test.ts': esModule(`${head}\ndescribe('b', () => { test.only('focused', () => {}); });`),
    });
    const args = ['list', '--tests', '--forbid-only', '--parallel=1', '--chunk-size=auto'];
    const { code, stdout, stderr } = await box.start(args).ended;
    assert.equal(code, 1, stderr);
    assert.match(stderr, /^paralane: test\/b\.test\.ts can't be listed: .*only/);
    assert.doesNotMatch(stderr, /a\.test/);
    assert.match(stdout, /^test\/b\.test\.ts › b › focused$/m);
    const names = ['cart › adds', 'cart › holds 1', 'cart › holds 2', 'outside'];
    assert.deepEqual(stdout.match(/(?<=^test\/a\.test\.ts › ).*/gm).sort(), names);
    assert.deepEqual([box.traces(), box.has('own.json')], [[], false]);
  });
}
