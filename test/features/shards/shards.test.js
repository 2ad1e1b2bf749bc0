import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import zlib from 'node:zlib';
import { sandbox, waitFor } from '../../support/sandbox.js';
import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs, FAILING, nodeTest, numbered, PASSING } from '../../support/sources.js';

const shard = (box, name, args = [], options = {}) =>
  box.run([...args, `--shard=${name}`, `--blob=../blobs/${name[0]}/shard.blob`], options);

test('the split ignores history, unmet requirements, line endings and the locale', async (t) => {
  const files = {
    ...numbered(5, (i) => `// @requires-env HERE\n${PASSING}${'\n'.repeat(9 * i)}`),
    'test/Z.test.js': FAILING,
  };
  const crlf = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, text.replaceAll('\n', '\r\n')]));
  const [one, two] = [sandbox(t, files), sandbox(t, crlf)];
  two.write({
    '.paralane/timings.json': { version: 1, files: { 'test/0.test.js': { durationMs: 9e6, failed: true } } },
  });
  const first = await shard(one, '1/2');
  const second = await shard(two, '2/2', [], { exit: 1, env: { HERE: '1', LC_ALL: 'sv_SE.UTF-8' } });
  assert.deepEqual(Object.keys(first.files), ['test/0.test.js', 'test/2.test.js', 'test/4.test.js']);
  assert.match(second.stdout, /Shard 2\/2 has 3 of 6 files, split by count/);
  const listed = await two.start(['list', '--shard=2/2', '--sort=name'], { env: { HERE: '1' } }).ended;
  assert.equal(listed.stdout, 'test/1.test.js\ntest/3.test.js\ntest/Z.test.js\n');

  const blob = fs.readFileSync(two.path('../blobs/2/shard.blob'));
  assert.ok(!zlib.gunzipSync(blob.subarray(blob.indexOf('\n') + 1)).includes(two.root));
  const reports = ['--junit=junit.xml', '--timeline=timeline.html', '--timings=timings.json'];
  const merged = await one.run(['merge', '../blobs', two.path('../blobs'), ...reports], { exit: 1 });
  assert.deepEqual(merged.outcomes, { ...first.outcomes, ...second.outcomes });
  assert.match(merged.stdout, /> 3 │ test\('fails'[\s\S]*npx paralane test\/Z\.test\.js\n/);
  assert.equal(one.read('junit.xml').match(/<testsuite /g).length, 6);
  assert.deepEqual(Object.keys(JSON.parse(one.read('timings.json')).files), Object.keys(second.files));
});

test('timings put a long file alone, a filter comes before the split, and an empty shard passes', async (t) => {
  const times = { 'test/0.test.js': 10, 'test/1.test.js': 5000, 'test/2.test.js': 10 };
  const box = sandbox(t, {
    ...numbered(4, PASSING),
    'timings.json': { format: 'paralane-timings', version: 1, files: times },
  });
  const list = (...args) => box.start(['list', ...args]).ended;
  assert.equal((await list('--shard=1/2', '--timings=timings.json')).stdout, 'test/1.test.js\n');
  const untimed = await list('--shard=2/2', '--timings=none.json', '1.test', '2.test');
  assert.equal(untimed.stdout, 'test/2.test.js\n');
  assert.match(untimed.stderr, /no timings file .* split by count/);

  await shard(box, '1/2', ['3.test']);
  assert.deepEqual((await shard(box, '2/2', ['3.test'])).files, {});
  assert.equal((await box.run(['merge', '../blobs'])).report.counts.passed, 1);
  await box.refuses(['merge', '../blobs', '--text'], /shard 1\/2\) holds no coverage/);
  for (const flag of ['--json', '--events']) {
    await box.refuses(['merge', flag, '../blobs/1/shard.blob', '../blobs'], RegExp(`${flag} would overwrite the blob`));
  }
});

test('merged coverage is that of one run, and thresholds apply to the whole', async (t) => {
  const files = {
    ...SIGN_COVERAGE.files,
    'src/unused.js': 'exports.unused = () => 1;\n',
    'paralane.config.json': { coverage: { lines: 60 } },
    ...numbered(2, (i) => nodeTest(`test('signs', () => { ${SIGN_COVERAGE.tests[i]} });`)),
  };
  const [box, other] = [sandbox(t, files), sandbox(t, files)];
  const measuring = ['coverage', '--all', '--include=src/**'];
  await Promise.all([shard(box, '1/2', measuring), shard(box, '2/2', measuring)]);
  await box.run([...measuring, '--lcov=lcov.info']);
  await other.run(['merge', box.path('../blobs'), '--lcov=lcov.info']);
  assert.equal(other.read('lcov.info'), box.read('lcov.info'));

  const strict = await other.run(['merge', box.path('../blobs'), '--lines=90'], { exit: 1 });
  assert.match(strict.report.problems.join(), /90/);
  other.write({ 'src/sign.js': `// edited\n${files['src/sign.js']}` });
  await other.refuses(['merge', box.path('../blobs'), '--text'], /shard\.blob.*src\/sign\.js is different/);
});

test('shards of different sources or name filters do not merge, nor do those that ran no test', async (t) => {
  const box = sandbox(t, { ...numbered(2, PASSING), 'src/a.js': '1' });
  box.git('init');
  box.git('add', '-A');
  await shard(box, '1/2', ['-t', 'misspelt']);
  await shard(box, '2/2', ['-t', 'misspelt']);
  await box.refuses(['merge', '../blobs'], /No test .* matches "misspelt"/);
  await shard(box, '2/2');
  await box.refuses(['merge', '../blobs'], /different plan/);
  box.write({ 'src/a.js': '2' });
  await shard(box, '1/2');
  await box.refuses(['merge', '../blobs'], /different sources/);
});

test('a blob of a run that bailed, had a problem, was interrupted or never ended does not pass', async (t) => {
  const waiting = nodeTest(`test('waits', async () => { trace('waiting'); await delay(600000); });`);
  const box = sandbox(t, { 'test/a.test.js': FAILING, 'test/b.test.js': PASSING, 'test/w.test.js': waiting });
  const merged = async () => (await box.run(['merge', 'run.blob'], { exit: 1 })).report;
  await box.run(['--blob=run.blob', '--bail', '--parallel=1', '--sort=name'], { exit: 1 });
  assert.deepEqual(
    (await merged()).files.map(({ outcome }) => outcome),
    ['failed', 'not-run', 'not-run'],
  );

  const run = box.start(['--blob=run.blob', 'w.test']);
  await waitFor('the test to start', () => box.traces().length > 0);
  assert.ok(!box.has('run.blob'));
  if (process.platform !== 'win32') {
    run.child.kill('SIGTERM');
    await run.ended;
    assert.deepEqual((await merged()).problems, ['Shard 1/1 was interrupted by SIGTERM.']);
  }

  box.write({ 'paralane.config.json': { teardown: 'exit 3' } });
  await box.run(['--blob=run.blob', 'b.test'], { exit: 1 });
  assert.match((await merged()).problems.join(), /^Shard 1\/1: The teardown command/);
});

test("Mocha's root hooks reach every shard, and a .only keeps its suite on one", async (t) => {
  const box = sandbox(
    t,
    {
      'test/a.test.js': commonJs(`afterEach(() => assert.ok(!global.dirty, 'left dirty')); it('is clean', () => {});`),
      'test/b.test.js': commonJs(`it('is dirty', () => { global.dirty = true; });`),
    },
    ['mocha'],
  );
  assert.deepEqual((await shard(box, '2/2', [], { exit: 1 })).outcomes, { 'test/b.test.js': 'failed' });
  box.write({ 'test/c.test.js': `it.only('alone', () => {});` });
  const { stdout, stderr } = await box.start(['list', '--shard=1/2', '--sort=name']).ended;
  assert.equal(stdout, 'test/a.test.js\ntest/b.test.js\ntest/c.test.js\n');
  assert.match(stderr, /stay on one machine: test\/c\.test\.js has a \.only/);
});
