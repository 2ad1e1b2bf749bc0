// @requires-command redis-server
// @forbids-os win32
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { isRunning, waitFor } from '../../support/sandbox.js';
import { SIGN_COVERAGE } from '../../support/sign.js';
import { nodeTest, PASSING } from '../../support/sources.js';
import { gated, QUICK, queueProject } from './support.js';

describe('a worker that goes away', { concurrency: true }, () => {
  test('by SIGKILL: its files run elsewhere, those of an open process too, and each counts once', async (t) => {
    const sign = (n) => `require('../src/sign.js').sign(${n});`;
    const { box, worker, coordinator, started, starts, open } = await queueProject(t, {
      ...SIGN_COVERAGE.files,
      'test/a.test.js': gated('a', sign(1)),
      'test/b.test.js': gated('b', sign(-1)),
    });
    open('a');
    const doomed = await worker('doomed');
    const run = coordinator('coverage', '--lcov=lcov.info', '--chunk-size=auto', '--debug', QUICK);
    await started(2);
    await waitFor('the result of a', () => run.stdout.includes('b.test.js started'));
    await worker('heir');
    doomed.child.kill('SIGKILL');
    await waitFor('its test process to end', () => !isRunning(starts()[1].pid));
    open('all');

    const { code, output, report } = await run.verdict;
    assert.equal(code, 0, output);
    assert.match(output, /Worker \S+ was lost.* 2 files went back on the queue/);
    assert.equal(report.counts.passed, 2);
    assert.deepEqual(
      starts()
        .map(({ start, on }) => `${start} on ${on}`)
        .sort(),
      ['a on doomed', 'a on heir', 'b on doomed', 'b on heir'],
    );
    assert.match(box.read('lcov.info'), /DA:2,2\nDA:3,1\nDA:5,1\nDA:6,1\nDA:8,0\n/);
  });

  test('by SIGTERM: it hands its file back at once, and tears down', async (t) => {
    const { box, worker, coordinator, started, open } = await queueProject(t, {
      'paralane.config.json': { pipelineTeardown: 'touch torn-down-$WORKER' },
      'test/a.test.js': gated('a'),
    });
    const leaving = await worker('leaving');
    const run = coordinator();
    await started(1);
    leaving.child.kill('SIGTERM');
    assert.equal((await leaving.ended).code, 143);
    assert.ok(box.has('torn-down-leaving'));
    open('all');
    await worker('heir');
    const { code, output } = await run.verdict;
    assert.equal(code, 0, output);
    assert.match(output, /left: It was interrupted by SIGTERM/);
  });

  test('for a while: the result that it brings late does not count again', async (t) => {
    const { worker, coordinator, started, open } = await queueProject(t, {
      'test/a.test.js': gated('a'),
      'test/b.test.js': gated('b'),
    });
    const frozen = await worker('frozen', ['--parallel=1', '--debug']);
    const run = coordinator(QUICK, '--debug');
    await started(1);
    await worker('heir', ['--parallel=2']);
    frozen.child.kill('SIGSTOP');
    await started(3);
    open('a');
    await waitFor('the result of a', () => run.stdout.includes('a.test.js passed'));
    frozen.child.kill('SIGCONT');
    await waitFor('its own result', () => frozen.stdout.includes('a.test.js passed'));
    open('b');
    const { code, output, report } = await run.verdict;
    assert.equal(code, 0, output);
    assert.equal(report.counts.passed, 2);
    assert.equal(output.match(/a\.test\.js passed/g).length, 1);
  });

  test('because of a file that kills every worker: that file has crashed, and the others pass', async (t) => {
    const { worker, coordinator } = await queueProject(t, {
      'test/a.test.js': nodeTest(
        `test('kills', async () => { process.kill(process.ppid, 'SIGKILL'); await delay(60000); });`,
      ),
      'test/b.test.js': PASSING,
    });
    await Promise.all(['1', '2', '3', '4'].map((name) => worker(name)));
    const { code, outcomes, files } = await coordinator(QUICK).verdict;
    assert.equal(code, 1);
    assert.deepEqual(outcomes, { a: 'crashed', b: 'passed' });
    assert.match(files.a.reason, /3 workers were lost/);
  });

  test('and was the last: the run fails, and names the file', async (t) => {
    const { worker, coordinator, started } = await queueProject(t, { 'test/a.test.js': gated('a') });
    const only = await worker('only');
    const run = coordinator('--queue-timeout=5s');
    await started(1);
    only.child.kill('SIGKILL');
    const { code, report, files } = await run.verdict;
    assert.equal(code, 1);
    assert.match(report.problems.join(), /No worker is left in the run "build 7", and no other joined within 5s/);
    assert.equal(files.a.outcome, 'not-run');
  });
});
