import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';
import { FAILING, nodeTest, numbered, PASSING } from '../support/sources.js';

/** A file whose test throws `message` on the tries with these numbers. */
const failsOn = (tries, message = 'unlucky') =>
  nodeTest(`test('steady', () => {}); test('unsteady', () => {
    fs.appendFileSync(__filename + '.tries', 'x');
    if (${JSON.stringify(tries)}.includes(fs.statSync(__filename + '.tries').size)) throw new Error(${JSON.stringify(message)});
  });`);
const tallies = ({ report }) =>
  report.files.map((file) => `${file.outcome} ${file.attempts}${file.flaky ? ' flaky' : ''}`);

test('a pass on a retry is flaky, and counts once', async (t) => {
  const box = sandbox(
    t,
    numbered(3, (i) => [failsOn([1, 2]), failsOn([1, 2, 3]), PASSING][i]),
  );
  const run = await box.run(['--retries=2'], { exit: 1 });
  assert.deepEqual(tallies(run), ['passed 3 flaky', 'failed 3', 'passed 1']);
  assert.deepEqual(run.report.counts, { passed: 4, failed: 1, skipped: 0, todo: 0, flaky: 1 });
  assert.match(run.output, /flaky/i);
});

test('--fail-on-flaky fails a run whose files all passed in the end', async (t) => {
  const run = await sandbox(t, numbered(1, failsOn([1]))).run(['--retries=1', '--fail-on-flaky'], { exit: 1 });
  assert.deepEqual(tallies(run), ['passed 2 flaky']);
});

test("a database's deadlock gets up to three more tries unasked, and no other failure gets any", async (t) => {
  const errors = [
    'Lock wait timeout exceeded; try restarting transaction',
    'deadlock detected',
    'SQLITE_BUSY: database is locked',
  ];
  const files = [...errors.map((message) => failsOn([1], message)), failsOn([1, 2, 3, 4], errors[1]), failsOn([1])];
  const run = await sandbox(
    t,
    numbered(5, (i) => files[i]),
  ).run([], { exit: 1 });
  assert.deepEqual(tallies(run), ['passed 2 flaky', 'passed 2 flaky', 'passed 2 flaky', 'failed 4', 'failed 1']);
});

test('retryOn replaces the default patterns', async (t) => {
  const box = sandbox(t, {
    'paralane.config.json': { retryOn: ['port \\d+ is taken'] },
    ...numbered(2, (i) => failsOn([1], ['Port 80 is taken', 'deadlock detected'][i])),
  });
  assert.deepEqual(tallies(await box.run([], { exit: 1 })), ['passed 2 flaky', 'failed 1']);
});

test('--repeat fails a file that fails in any round', async (t) => {
  const box = sandbox(
    t,
    numbered(2, (i) => failsOn(i === 0 ? [2] : [])),
  );
  assert.deepEqual(tallies(await box.run(['--repeat=3', '--chunk-size=auto'], { exit: 1 })), ['failed 3', 'passed 3']);
});

test('--bail=N stops after N failed files', async (t) => {
  const box = sandbox(
    t,
    numbered(4, (i) => (i % 2 ? PASSING : FAILING)),
  );
  const run = await box.run(['--bail=2', '--parallel=1', '--sort=name'], { exit: 1 });
  assert.deepEqual(tallies(run), ['failed 1', 'passed 1', 'failed 1', 'not-run 0']);
});

test('--bail ends --repeat at the first round that fails', async (t) => {
  const run = await sandbox(t, numbered(1, failsOn([2]))).run(['--repeat=50', '--bail'], { exit: 1 });
  assert.deepEqual(tallies(run), ['failed 2']);
});

test('a file whose retry is interrupted keeps its failure', async (t) => {
  const file = nodeTest(`test('fails, then waits', async () => {
    if (fs.existsSync('tried')) { process.kill(process.ppid, 'SIGINT'); await delay(60_000); }
    fs.writeFileSync('tried', '');
    assert.fail('first try');
  });`);
  const run = await sandbox(t, numbered(1, file)).run(['--retries=1'], { exit: 130 });
  assert.deepEqual(tallies(run), ['failed 1']);
});
