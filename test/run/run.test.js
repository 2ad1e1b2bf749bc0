import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { requires } from 'paralane';
import { sandbox } from '../support/sandbox.js';
import { nodeTest, numbered, PASSING } from '../support/sources.js';

const tracing = (body = '') => nodeTest(`test('runs', async () => { trace(process.pid); ${body} });`);

test('--chunk-size bounds the files of a process, and @paralane-isolate gets one of its own', async (t) => {
  const box = sandbox(
    t,
    numbered(6, (i) => (i === 5 ? '// @paralane-isolate\n' : '') + tracing()),
  );
  for (const [size, sizes] of [
    ['2', [2, 2, 1, 1]],
    ['auto', [5, 1]],
  ]) {
    box.clearTraces();
    await box.run([`--chunk-size=${size}`, '--parallel=1', '--sort=name']);
    const pids = box.traces();
    assert.deepEqual(
      [...new Set(pids)].map((pid) => pids.filter((other) => other === pid).length),
      sizes,
    );
  }
});

test('the next run starts with what failed, and then with what took longest', async (t) => {
  const bodies = ['/* the largest file, by this comment */', 'await delay(2000);', 'assert.fail();'];
  const box = sandbox(
    t,
    numbered(3, (i) => tracing(bodies[i])),
  );
  const order = async () => (await box.start(['list']).ended).stdout.match(/\d/g).join('');
  assert.equal(await order(), '012');
  await box.run(['--parallel=3'], { exit: 1 });
  assert.equal(await order(), '210');
});

test('`auto` adds pipelines up to PIPELINE_COUNT and no further', async (t) => {
  const box = sandbox(
    t,
    numbered(3, nodeTest(`test('a', () => assert.ok(+process.env.PIPELINE_NUMBER <= +process.env.PIPELINE_COUNT));`)),
  );
  assert.equal((await box.run()).report.counts.passed, 3);
});

test('chunk size 1 ends with a hint where loading took most of the time', async (t) => {
  const box = sandbox(
    t,
    numbered(8, nodeTest(`Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600); test('a', () => {});`)),
  );
  assert.match((await box.run(['--parallel=4'])).output, /With --fast/);
  assert.doesNotMatch((await box.run(['--parallel=4', '--chunk-size=auto'])).output, /With --fast/);
});

test('a name filter that matches no test is an error, unless that is allowed', async (t) => {
  const box = sandbox(t, numbered(1, PASSING));
  await box.refuses(['--filter=nothing'], /nothing/);
  await box.run(['--filter=nothing', '--pass-with-no-tests']);
});

test('of long output the head and tail are shown, and the whole is kept', async (t) => {
  const flood = `console.log('the head'); for (let i = 0; i < 50; i++) fs.writeSync(1, 'x'.repeat(1e6) + '\\n'); console.log('the tail'); assert.fail();`;
  const box = sandbox(t, numbered(1, tracing(flood)));
  const { output } = await box.run([], { exit: 1 });
  assert.match(output, /the head[\s\S]*the tail/);
  assert.ok(output.length < 200_000);
  assert.ok(fs.statSync(box.path(/\.paralane\/output\/\S+\.log/.exec(output)[0])).size > 50e6);
});

test('two runs in one folder both keep their results and timings', async (t) => {
  const meeting = `while (fs.readFileSync(process.env.TRACE, 'utf8').split('\\n').length < 3) await delay(10);`;
  const box = sandbox(t, numbered(2, tracing(meeting)));
  const runs = await Promise.all([box.run(['0.test']), box.run(['1.test'])]);
  assert.deepEqual(
    runs.map((run) => run.outcomes),
    [{ 'test/0.test.js': 'passed' }, { 'test/1.test.js': 'passed' }],
  );
  assert.equal(JSON.parse(box.read('.paralane/timings.json')).version, 1);
});

test('a report that can no longer be written fails the run', async (t) => {
  const box = sandbox(
    t,
    numbered(1, tracing(`fs.rmSync('out', { recursive: true, force: true }); fs.writeFileSync('out', '');`)),
  );
  assert.match((await box.run(['--junit=out/junit.xml'], { exit: 1 })).output, /junit report could not be written/);
});

const SEGFAULT = numbered(1, tracing(`process.kill(process.pid, 'SIGSEGV');`));

requires(test, { command: 'gdb' })('--backtrace shows the native stack of a segfault', async (t) => {
  assert.match((await sandbox(t, SEGFAULT).run(['--backtrace'], { exit: 1 })).output, /SIGSEGV[\s\S]*#\d+ .*node::/);
});

test('without a debugger, --backtrace says what to install', { skip: process.platform === 'win32' }, async (t) => {
  const { output } = await sandbox(t, SEGFAULT).run(['--backtrace'], { exit: 1, env: { PATH: '/nowhere' } });
  assert.match(output, /SIGSEGV[\s\S]*Install gdb or lldb/);
});

test('a helper among the tests does not hide a name filter that matches nothing', async (t) => {
  const box = sandbox(t, { 'test/a.js': PASSING, 'test/helper.js': 'exports.unused = true;' });
  await box.refuses(['--filter=misspelt'], /matches "misspelt"/);
});
