// @requires-command redis-server
// @forbids-os win32
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox, waitFor } from '../../support/sandbox.js';
import { commonJs, FAILING, nodeTest, PASSING } from '../../support/sources.js';
import { gated, queueProject } from './support.js';

test('workers in other checkouts run the files, on the terms of the coordinator, and no password shows', async (t) => {
  const password = 'p@ss/w0rd-secret';
  const files = {
    'paralane.config.json': { junit: 'junit.xml', teardown: 'test -z "$BAD_TEARDOWN"' },
    'test/a.test.js': gated('a'),
    'test/b.test.js': gated('b'),
    'test/fails.test.js': FAILING,
    'test/flaky.test.js': nodeTest(`test('second try', () => {
      trace('flaky');
      assert.equal(fs.readFileSync(process.env.TRACE, 'utf8').match(/flaky/g).length, 2);
    });`),
    'test/needs.test.js': `// @requires-env WORKER\n${PASSING}`,
    'test/unmet.test.js': `// @requires-env NOWHERE_SET\n${PASSING}`,
    'test/unwanted.spec.js': FAILING,
  };
  const { box, redis, worker, coordinator, started, starts, open } = await queueProject(t, files, { password });
  const other = sandbox(t, { ...files, 'test/a.test.js': gated('a').replaceAll('\n', '\r\n') });
  const first = await worker('first', ['--parallel=1', '--debug', '-t', 'nothing']);
  const run = coordinator('.test.js', '--retries=1', '--debug', '--timeline=../timeline.html');
  await started(1);
  const late = await worker('late', ['--parallel=1'], { from: other, env: { BAD_TEARDOWN: '1' } });
  await started(2);
  assert.deepEqual(
    starts().map(({ start, on }) => `${start} on ${on}`),
    ['a on first', 'b on late'],
  );
  await waitFor('every key to have a time to live', () => redis.lastingKeys().length === 0);
  other.write({ 'open-all': '' });
  await waitFor('the late worker to take the rest', () => /unmet\.test\.js skipped/.test(run.stdout));
  open('all');

  const { code, output, outcomes, files: results, report } = await run.verdict;
  assert.equal(code, 1, output);
  assert.deepEqual(outcomes, {
    a: 'passed',
    b: 'passed',
    fails: 'failed',
    flaky: 'passed',
    needs: 'passed',
    unmet: 'skipped',
  });
  assert.deepEqual(report.counts, { passed: 4, failed: 1, skipped: 0, todo: 0, flaky: 1 });
  assert.deepEqual([results.a.pipeline, results.b.pipeline], [1, 2]);
  assert.ok(results.fails.tests[0].error.stack.includes(box.path('test/fails.test.js')));
  assert.match(report.problems.join(), /^Worker \S+: The teardown command .* exited with code 1/);

  const ends = await Promise.all([first.ended, late.ended]);
  assert.deepEqual(
    ends.map((end) => end.code),
    [0, 1],
  );
  assert.ok(!other.has('junit.xml'));
  const reports = ['../report.json', 'junit.xml', '../timeline.html'].map((name) => box.read(name));
  assert.match(output, /Rerun the failures/);
  assert.doesNotMatch([output, ...ends.map((end) => end.output), ...reports].join(), /w0rd/);
  assert.deepEqual(redis.lastingKeys(), []);
});

test('a lock holds across machines, and a serial file has its own machine to itself', async (t) => {
  const { box, worker, coordinator, started, starts, open } = await queueProject(t, {
    'test/a.test.js': `// @paralane-lock db\n${gated('a')}`,
    'test/b.test.js': `// @paralane-lock db\n${gated('b')}`,
    'test/c.test.js': `// @paralane-serial\n${gated('c')}`,
    'test/d.test.js': gated('d'),
    'test/e.test.js': gated('e'),
  });
  await worker('one', ['--parallel=3']);
  const run = coordinator('--debug');
  await started(1);
  await waitFor('the first worker to hold the serial file', () => run.stdout.includes('a.test.js started'));
  await worker('two', ['--parallel=3']);
  await started(3);
  const running = () =>
    starts()
      .map(({ start, on }) => `${start} on ${on}`)
      .sort();
  assert.deepEqual(running(), ['a on one', 'd on two', 'e on two']);
  open('a');
  await started(5);
  assert.deepEqual(running(), ['a on one', 'b on two', 'c on one', 'd on two', 'e on two']);
  const at = (key, name) => box.traces().findIndex((entry) => entry[key] === name);
  assert.ok(at('end', 'a') < at('start', 'b') && at('end', 'a') < at('start', 'c'));
  open('all');
  assert.equal((await run.verdict).code, 0);
});

test('a job runs only what the worker has planned itself, and a worker with other options is turned away', async (t) => {
  const files = { 'test/a.test.js': PASSING, 'test/edited.test.js': PASSING, 'evil.js': commonJs(`trace('evil');`) };
  const { box, worker, coordinator } = await queueProject(t, {
    ...files,
    'test/new.test.js': PASSING,
    'x/named.test.ts.js': commonJs(`trace('named');`),
  });
  const stale = sandbox(t, {
    ...files,
    'test/edited.test.js': `${PASSING}// edited`,
    'x/named.test.ts.js': commonJs(`trace('named');`),
  });
  const odd = await worker('odd', ['--bootstrap=evil.js']);
  const run = coordinator('test', 'x/named.test.ts.js');
  assert.equal((await odd.ended).code, 2);
  await worker('stale', [], { from: stale });

  const { code, output, outcomes, files: results } = await run.verdict;
  assert.equal(code, 1);
  assert.match(output, /Worker \S+ left: This worker's .*--bootstrap.* not the coordinator's/);
  assert.deepEqual(outcomes, { a: 'passed', edited: 'failed', new: 'failed', named: 'failed' });
  assert.match(results.edited.reason, /different content on worker/);
  assert.match(results.named.reason, /not in the plan of worker/);
  assert.deepEqual(box.traces(), []);
});

test('--bail stops every worker, and lets the running files end', async (t) => {
  const { worker, coordinator, started, open } = await queueProject(t, {
    'test/a.test.js': gated('a', 'assert.fail();'),
    'test/b.test.js': gated('b'),
    'test/c.test.js': PASSING,
    'test/d.test.js': PASSING,
  });
  const workers = await Promise.all([worker('one'), worker('two')]);
  const run = coordinator('--bail');
  await started(2);
  open('a');
  await Promise.race(workers.map(({ ended }) => ended));
  open('b');
  const { code, outcomes, files } = await run.verdict;
  assert.equal(code, 1);
  assert.deepEqual([outcomes.a, outcomes.b, outcomes.d], ['failed', 'passed', 'not-run']);
  assert.match(files.d.reason, /stopped after 1 failed file/);
  for (const { ended } of workers) assert.equal((await ended).code, 0);
});

test("Mocha's .only holds for all files, and a root hook that fails last fails the run", async (t) => {
  const { box, worker, coordinator } = await queueProject(
    t,
    {
      'test/a.test.js': commonJs(`it.only('runs', () => trace(process.env.WORKER));`),
      'test/b.test.js': commonJs(`it('is left out', () => trace('b'));`),
      'test/c.test.js': commonJs(`after(() => assert.fail('last hook')); it('is left out', () => trace('c'));`),
    },
    { packages: ['mocha'] },
  );
  await worker('one', []);
  const { code, output } = await coordinator().verdict;
  assert.equal(code, 1, output);
  assert.match(output, /3 files of the suite "\w+" stay on one machine: test\/a\.test\.js has a \.only/);
  assert.match(output, /last hook/);
  assert.deepEqual(box.traces(), ['one']);
});

test('a setup that fails on a worker that has run files fails the run, though another worker finishes it', async (t) => {
  const pipelineSetup = 'test $PIPELINE_NUMBER = 1 || { until test -f open-setup; do sleep 0.05; done; exit 3; }';
  const { worker, coordinator, open } = await queueProject(t, {
    'paralane.config.json': { pipelineSetup },
    'test/a.test.js': gated('a'),
    'test/b.test.js': PASSING,
  });
  const broken = await worker('broken', ['--parallel=2']);
  const run = coordinator('--debug');
  await waitFor('the second pipeline', () => run.stdout.includes('b.test.js started'));
  open('a');
  await waitFor('the first result', () => run.stdout.includes('a.test.js passed'));
  open('setup');
  assert.equal((await broken.ended).code, 2);
  await worker('sound');
  const { code, outcomes, report } = await run.verdict;
  assert.deepEqual([code, outcomes], [1, { a: 'passed', b: 'passed' }]);
  assert.match(report.problems.join(), /^Worker \S+: The pipelineSetup command .* exited with code 3/);
});
