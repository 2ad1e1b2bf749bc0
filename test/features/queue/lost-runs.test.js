// @requires-command redis-server
// @forbids-os win32
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { isRunning, waitFor } from '../../support/sandbox.js';
import { FAILING, PASSING } from '../../support/sources.js';
import { gated, QUICK, queueProject, startRedis } from './support.js';

async function midRun(t, ...args) {
  const project = await queueProject(t, { 'test/a.test.js': PASSING, 'test/b.test.js': gated('b') });
  const worker = await project.worker('one', ['--parallel=1', '--queue-timeout=15s']);
  const run = project.coordinator('--debug', ...args);
  await project.started(1);
  await waitFor('the first result', () => run.stdout.includes('a.test.js passed'));
  const testEnds = () => waitFor('the test process to end', () => !isRunning(project.starts()[0].pid));
  return { ...project, workerNamed: project.worker, worker, run, testEnds };
}

describe('a run', { concurrency: true }, () => {
  test('fails when Redis is killed, and its workers exit', async (t) => {
    const { redis, worker, run, testEnds } = await midRun(t, QUICK);
    await redis.kill();
    const { code, report, outcomes } = await run.verdict;
    assert.equal(code, 1);
    assert.match(report.problems.join(), /^Redis at 127\.0\.0\.1:\d+ was lost: it gave no answer for 3s/);
    assert.deepEqual(outcomes, { a: 'passed', b: 'not-run' });
    const ended = await worker.ended;
    assert.equal(ended.code, 1);
    assert.match(ended.stdout, /Redis at \S+ was lost/);
    assert.equal(ended.stderr, '');
    await testEnds();
  });

  test('outlives dropped connections, but fails when Redis comes back empty', async (t) => {
    const { redis, worker, run } = await midRun(t);
    const clients = () => redis.ask('CLIENT', 'LIST').trim().split('\n').length;
    const before = clients();
    redis.ask('CLIENT', 'KILL', 'TYPE', 'normal');
    await waitFor('all to connect again', () => clients() === before);
    assert.equal(run.child.exitCode, null);

    await redis.kill();
    await startRedis(t, { port: redis.port });
    const { code, report } = await run.verdict;
    assert.equal(code, 1);
    assert.match(report.problems.join(), /has lost this run/);
    assert.equal((await worker.ended).code, 1);
  });

  test('that is interrupted reports what it has, and ends the files on its workers', async (t) => {
    const { box, queue, redis, worker, run, testEnds } = await midRun(t);
    await box.refuses(queue, /Another run is using the run id "build 7"/);
    run.child.kill('SIGINT');
    const { code, outcomes } = await run.verdict;
    assert.equal(code, 130);
    assert.deepEqual(outcomes, { a: 'passed', b: 'not-run' });
    assert.match((await worker.ended).stdout, /The coordinator ended the run early/);
    await testEnds();
    assert.deepEqual(redis.lastingKeys(), []);
  });

  test('that is killed loses its workers, and leaves nothing to the next run with its id', async (t) => {
    const { box, redis, worker, workerNamed, coordinator, run, testEnds, open } = await midRun(t, QUICK);
    run.child.kill('SIGKILL');
    const ended = await worker.ended;
    assert.equal(ended.code, 1);
    assert.match(ended.stdout, /The coordinator of this run is gone/);
    await testEnds();
    assert.deepEqual(redis.lastingKeys(), []);

    box.write({ 'test/a.test.js': FAILING });
    open('all');
    await workerNamed('two');
    assert.deepEqual((await coordinator().verdict).outcomes, { a: 'failed', b: 'passed' });
  });

  test('fails when no worker joins; a late one leaves, and one with no run gives up', async (t) => {
    const { box, queue, redis, worker, coordinator } = await queueProject(
      t,
      { 'test/a.test.js': PASSING },
      { password: 'right' },
    );
    const { code, report, files } = await coordinator('--queue-timeout=500ms').verdict;
    assert.equal(code, 1);
    assert.match(report.problems.join(), /No worker joined the run "build 7" within 500ms/);
    assert.equal(files.a.outcome, 'not-run');

    const late = await (await worker('late', ['--queue-timeout=200ms'])).ended;
    assert.deepEqual([late.code, late.stdout.includes('That run is over.')], [0, true]);
    const env = { CI_PIPELINE_ID: '88' };
    await box.refuses(['worker', queue[0], '--queue-timeout=200ms'], /No run with the id "88" started/, { env });
    const wrong = await box.start([`--queue=${redis.url.replace('right', 'hunter2')}`, '--run-id=1']).ended;
    assert.equal(wrong.code, 2);
    assert.match(wrong.stderr, /refused the connection \(WRONGPASS/);
    assert.doesNotMatch(wrong.output, /hunter2/);
  });
});
