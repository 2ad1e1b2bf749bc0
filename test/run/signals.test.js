// @forbids-os win32

import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { scratchFolder } from '#src/process/watchdog.js';
import { isRunning, sandbox, waitFor } from '../support/sandbox.js';
import { nodeTest, numbered, PASSING } from '../support/sources.js';

const WAITING = nodeTest(`test('done', () => {}); test('waits', async () => {
  process.on('SIGTERM', () => {});
  const start = (options) => require('node:child_process').spawn('sleep', ['600'], options).pid;
  trace([process.pid, start(), ...(process.platform === 'linux' ? [start({ detached: true })] : [])]);
  await delay(600000);
});`);

const hasScratch = ({ scratchPrefix }) =>
  fs.readdirSync(path.dirname(scratchPrefix)).some((name) => name.startsWith(path.basename(scratchPrefix)));

async function startWaiting(t, config) {
  const box = sandbox(t, { 'paralane.config.json': config, ...numbered(3, WAITING) });
  const run = box.start(['--parallel=2', '--sort=name', '--json=report.json']);
  await waitFor('two tests to start', () => box.traces().length === 2);
  box.scratchPrefix = scratchFolder(`${run.child.pid}x`);
  assert.ok(hasScratch(box));
  return { box, run };
}

const leavesNothing = (box) =>
  waitFor('every process and scratch file to go', () => {
    return !box.traces().flat().some(isRunning) && !hasScratch(box);
  });

for (const [signal, code] of [
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGHUP', 129],
]) {
  test(`${signal}, even twice at once as from npm, runs the teardowns and writes the report`, async (t) => {
    const { box, run } = await startWaiting(t, {
      pipelineTeardown: 'touch down-$PIPELINE_NUMBER',
      teardown: 'touch down',
    });
    run.child.kill(signal);
    run.child.kill(signal);
    assert.equal((await run.ended).code, code);
    assert.ok(['down-1', 'down-2', 'down'].every((name) => box.has(name)));
    const { ok, files } = JSON.parse(box.read('report.json'));
    assert.deepEqual(
      [ok, ...files.map((file) => `${file.outcome} ${file.tests.length}`)],
      [false, 'not-run 1', 'not-run 1', 'not-run 0'],
    );
    await leavesNothing(box);
  });
}

test('SIGKILL leaves nothing behind, not even what a setup started', async (t) => {
  const { box, run } = await startWaiting(t, { setup: 'sleep 600 & echo $! > server' });
  run.child.kill('SIGKILL');
  await leavesNothing(box);
  await waitFor('the server to end', () => !isRunning(Number(box.read('server'))));
});

test('a second Ctrl-C does not wait for a teardown', async (t) => {
  const { box, run } = await startWaiting(t, { teardown: 'echo $$ > down; exec sleep 600' });
  run.child.kill('SIGINT');
  await waitFor('the teardown', () => box.has('down') && box.read('down'));
  run.child.kill('SIGINT');
  assert.equal((await run.ended).code, 130);
  await leavesNothing(box);
  await waitFor('the teardown to end', () => !isRunning(Number(box.read('down'))));
});

test('Ctrl-C during the setup runs no test, and still the teardown', async (t) => {
  const box = sandbox(t, {
    'paralane.config.json': { setup: 'touch up; sleep 600', teardown: 'touch down' },
    ...numbered(1, WAITING),
  });
  const run = box.start([]);
  await waitFor('the setup', () => box.has('up'));
  run.child.kill('SIGINT');
  assert.deepEqual([(await run.ended).code, box.has('down'), box.traces()], [130, true, []]);
});

test('a closed pipe interrupts the run', async (t) => {
  const gated = nodeTest(`test('waits', async () => { while (!fs.existsSync('closed')) await delay(10); });`);
  const box = sandbox(t, {
    'paralane.config.json': { teardown: 'touch down' },
    ...numbered(3, (i) => [gated, WAITING, PASSING][i]),
  });
  const run = box.start(['--parallel=1', '--sort=name', '--reporter=spec', '--json=report.json']);
  await waitFor('the first line', () => run.stdout);
  run.child.stdout.destroy();
  box.write({ closed: '' });
  const { code, stderr } = await run.ended;
  assert.deepEqual([code, stderr, box.has('down'), JSON.parse(box.read('report.json')).ok], [141, '', true, false]);
  await waitFor('every process to end', () => !box.traces().flat().some(isRunning));
});
