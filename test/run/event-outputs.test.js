import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox, waitFor } from '../support/sandbox.js';
import { FAILING, nodeTest, PASSING } from '../support/sources.js';

const linesOf = (text) => text.split('\n').slice(0, -1).map(JSON.parse);
const inBrief = ({ type, name, outcome }) => [type, name, outcome].filter(Boolean).join(' ');

test('--events and a reporter module get the same events as they happen, each test once an attempt', async (t) => {
  const box = sandbox(t, {
    'test/a.test.js': nodeTest(`test('quick', () => {});
      test('waits', async () => {
        while (!fs.existsSync('go')) await delay(20);
        if (!fs.existsSync('tried')) assert.fail(fs.writeFileSync('tried', ''));
      });`),
    'reporter.cjs': `exports.__esModule = true;
      exports.default = async (event) => {
        await new Promise((resolve) => setTimeout(resolve, event.type === 'run-started' ? 50 : 0));
        require('node:fs').appendFileSync(process.env.TRACE, JSON.stringify(event) + '\\n');
      };`,
  });
  const { ended } = box.start(['--events=out/events.jsonl', '--reporter=./reporter.cjs', '--retries=1']);
  await waitFor('the first test', () => box.has('out/events.jsonl') && box.read('out/events.jsonl').includes('quick'));
  box.write({ go: '' });
  assert.equal((await ended).code, 0);
  const events = linesOf(box.read('out/events.jsonl'));
  const attempt = (outcome) => ['file-started', 'test-finished quick passed', `test-finished waits ${outcome}`];
  // The last tests of an attempt that is superseded needn't be announced.
  assert.deepEqual(
    events.map(inBrief).filter((text) => text !== 'test-finished waits failed'),
    [
      'run-started',
      ...attempt().slice(0, 2),
      'file-requeued',
      ...attempt('passed'),
      'file-finished passed',
      'run-finished',
    ],
  );
  assert.deepEqual([events[0].version, events.at(-1).ok, events.at(-1).counts.flaky], [1, true, 1]);
  assert.deepEqual(box.traces(), events);
});

test('a reporter that fails or hangs fails the run, and one that is no reporter is refused', async (t) => {
  const box = sandbox(t, {
    'test/a.test.js': PASSING,
    'late.mjs': `export default ({ type }) => { if (type === 'run-finished') throw new Error('out of ink'); };`,
    'hangs.mjs': 'export default () => new Promise(() => {});',
    'empty.mjs': '',
    'stuck.mjs': 'await new Promise(() => {});',
  });
  const { report } = await box.run(['--reporter=late.mjs'], { exit: 1 });
  assert.deepEqual(report.problems, ['The reporter late.mjs failed at run-finished: out of ink']);
  assert.match((await box.run(['--reporter=hangs.mjs', '--timeout=1s'], { exit: 1 })).stdout, /not return within 1s/);
  await box.refuses(['--reporter=empty.mjs'], /exports no function/);
  await box.refuses(['--reporter=stuck.mjs'], /stuck\.mjs can't be loaded: .*never settles/);
  await box.refuses(['--reporter=./absent.mjs'], /absent\.mjs does not exist/);
  await box.refuses(['--reporter=spek'], /Did you mean "spec"/);
});

test('a reporter module can neither change the results nor make a failed run exit with 0', async (t) => {
  const box = sandbox(t, {
    'test/a.test.js': FAILING,
    'edits.mjs': `process.on('exit', () => { process.exitCode = 0; });
      export default ({ counts = {} }) => { counts.failed = 0; };`,
    'exits.mjs': 'export default () => process.exit(0);',
  });
  assert.equal((await box.run(['--reporter=edits.mjs'], { exit: 1 })).report.counts.failed, 1);
  const { code, stderr } = await box.start(['--reporter=exits.mjs']).ended;
  assert.deepEqual([code, /called process\.exit/.test(stderr)], [1, true]);
});

test('a report on stdout has that to itself', async (t) => {
  const box = sandbox(t, {
    'test/a.test.js': FAILING,
    'paralane.config.mjs': `console.log('loading'); export default { reporterModule: 'logs.mjs' };`,
    'logs.mjs': 'export default ({ type }) => console.log(type);',
  });
  const { code, stdout, stderr } = await box.start(['--json=-']).ended;
  assert.deepEqual([code, JSON.parse(stdout).counts.failed, box.has('-')], [1, 1, false]);
  assert.match(stderr, /Tests: 0 passed, 1 failed/);
  await box.refuses(['--junit=-', '--events=-'], /Only one report/);
});
