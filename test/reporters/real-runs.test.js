import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Parser } from 'tap-parser';
import { sandbox } from '../support/sandbox.js';
import { nodeTest, PASSING } from '../support/sources.js';

const PROJECT = {
  'package.json': { scripts: { test: 'node --test test/' } },
  'test/fine.test.js': PASSING,
  'test/sum.test.js': nodeTest(`test('adds', () => {
  fs.writeSync(1, Buffer.from('::error::forged\\n\\x1b[2J\\x00\\xff\\nnot ok 9\\n', 'latin1'));
  assert.equal(1 + 1, 3, 'sum is off');
});`),
  'test/exit.test.js': nodeTest(`test('leaves', async () => { await delay(1); process.exit(0); });`),
};

test('a real run on GitHub Actions, with every report', async (t) => {
  const box = sandbox(t, PROJECT);
  const env = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: box.path('summary.md') };
  const { stdout } = await box.run(['--junit=out/junit.xml', '--timeline=out/timeline.html'], { exit: 1, env });
  for (const shown of [
    /^paralane node:test .*node --test test\/.* 3 files/,
    /^ {4}sum is off$/m,
    /^ {4}> 5 │ {3}assert\.equal\(1 \+ 1, 3/m,
    /^ {4}at test\/sum\.test\.js:5:10\n\n {4}Output\n {4}│ ::error::forged\n {4}│ ␀\ufffd$/m,
    /^Crashed \(1 file\)\n {2}test\/exit\.test\.js\n.*"leaves"/m,
    /^ {2}npx paralane test\/exit\.test\.js test\/sum\.test\.js$/m,
    /\nTests: 1 passed, 2 failed\n$/,
  ]) {
    assert.match(stdout, shown);
  }
  assert.deepEqual(
    stdout
      .match(/^\s*::[^,]*/gm)
      .map((line) => line.trim())
      .sort(),
    ['::error file=test/exit.test.js', '::error file=test/sum.test.js'],
  );
  assert.match(box.read('summary.md'), /The run failed.*sum is off/s);
  assert.match(box.read('out/junit.xml'), /<testsuites [^>]*tests="3" failures="1" errors="1"/);
  assert.equal(box.read('out/timeline.html').match(/class="bar /g).length, 3);
});

test('a real run as TAP, with the queue in its comments', async (t) => {
  const { stdout } = await sandbox(t, PROJECT).run(['--reporter=tap', '--debug', '--sort=random', '--seed=3'], {
    exit: 1,
  });
  const [, totals] = Parser.parse(stdout, { strict: true }).find(([name]) => name === 'complete');
  assert.deepEqual([totals.count, totals.pass, totals.fail], [3, 1, 2]);
  assert.match(stdout, /^TAP version 13\n# paralane .*--seed=3\n/);
  assert.equal(stdout.match(/^# .*pipeline \d+: process \d+ (started: .*node|ended)/gm).length, 6);
});
