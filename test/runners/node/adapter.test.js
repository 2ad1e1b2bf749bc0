import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { FAILING, nodeTest, numbered, PASSING } from '../../support/sources.js';

const listed = async (box) => (await box.start(['list', '--sort=name']).ended).stdout.trim().split('\n');
const withScript = (script) => ({ 'package.json': { scripts: { test: script } } });
const named = (...names) => Object.fromEntries(names.map((name) => [name, PASSING]));
const TYPED = `import { test } from 'node:test';\nconst n: number = 1;\ntest('typed', () => { if (n !== 1) throw n; });\n`;

test('finds what node --test finds', async (t) => {
  const wanted = ['a-test.js', 'b_test.cjs', 'src/c.test.mjs', 'src/test/deep/any.js', 'test-d.js', 'test.js'];
  const others = ['latest.js', 'src/tests/e.js', 'test/notes.md', 'test/types.d.ts', 'node_modules/x/f.test.js'];
  assert.deepEqual(await listed(sandbox(t, named(...wanted, ...others))), wanted);
});

test("adopts the script's files and options, and leaves out its reporter", async (t) => {
  const box = sandbox(t, {
    ...withScript(`node -r ./env.js --test --test-reporter spec --test-concurrency 1 'spec/*.js' extra/[id].js`),
    'env.js': `process.env.STAGE = 'test';`,
    'spec/a.js': nodeTest(
      `test('a', () => assert.deepEqual([process.env.STAGE, process.env.PIPELINE_COUNT], ['test', '1']));`,
    ),
    'extra/[id].js': PASSING,
    'test/left-out.js': FAILING,
  });
  assert.deepEqual((await box.run()).outcomes, { 'extra/[id].js': 'passed', 'spec/a.js': 'passed' });
});

test('a file that the script names must exist', (t) =>
  sandbox(t, { ...withScript('node --test test/a.js test/gone.js'), ...named('test/a.js') }).refuses([], /gone\.js/));

test("reads borp's arguments and config", async (t) => {
  const box = sandbox(t, {
    ...withScript('borp -r spec -i "**/c.test.js"'),
    ...named('a.test.js', 'b/b.test.js', 'c.test.js', 'test/d.js'),
  });
  assert.deepEqual(await listed(box), ['a.test.js', 'b/b.test.js']);
  for (const yaml of [
    `files:\r\n  - 'b/*.js' # some\r\n  - test/d.js\r\nreporters:\r\n  - a.test.js\r\n`,
    `files: ["b/*.js", test/d.js]\n`,
  ]) {
    box.write({ '.borp.yaml': yaml });
    assert.deepEqual(await listed(box), ['b/b.test.js', 'test/d.js']);
  }
});

test("TypeScript runs through the project's tsx, in a shared process too", async (t) => {
  const box = sandbox(t, { ...numbered(2, TYPED, 'ts'), ...numbered(2, TYPED, 'mts') }, ['tsx']);
  const { report, output } = await box.run(['--chunk-size=auto', '--parallel=1', '--fail-on-flaky', '--debug']);
  assert.deepEqual(
    report.files.map((file) => file.tests[0].name[0]),
    ['typed', 'typed', 'typed', 'typed'],
  );
  assert.equal(output.match(/process \d+ started/g).length, 1, output);
});

test('without tsx, TypeScript runs where Node strips types, and is otherwise refused', async (t) => {
  const box = sandbox(t, { 'test/a.test.mts': TYPED });
  if (process.features.typescript) assert.equal((await box.run()).report.counts.passed, 1);
  else await box.refuses([], /a\.test\.mts.*\n.*tsx/);
});

test('--test-only and --test-timeout reach every file of a shared process', async (t) => {
  const body = nodeTest(`test('slow', { only: true }, () => delay(400)); test('other', () => trace('ran'));`);
  const box = sandbox(t, numbered(2, body));
  const { report } = await box.run(['--in-order', '--', '--test-only', '--test-timeout', '20'], { exit: 1 });
  assert.equal(report.counts.failed, 2);
  assert.deepEqual(box.traces(), []);
});

test('--test-force-exit ends a file that would linger', async (t) => {
  const box = sandbox(t, numbered(2, nodeTest(`test('a', () => { setTimeout(() => {}, 600000); });`)));
  assert.equal(
    (await box.run(['--chunk-size=auto', '--parallel=1', '--', '--test-force-exit'])).report.counts.passed,
    2,
  );
});

test('--test-global-setup runs once, and its variables reach the tests', async (t) => {
  const box = sandbox(t, {
    'global.cjs': nodeTest(
      `exports.globalSetup = () => { trace('up'); process.env.PORT = '1'; }; exports.globalTeardown = () => trace('down');`,
    ),
    ...numbered(2, nodeTest(`test('a', () => trace(process.env.PORT));`)),
  });
  await box.run(['--', '--test-global-setup=global.cjs']);
  assert.deepEqual(box.traces(), ['up', '1', '1', 'down']);
});

test('a word that Node would not take is refused before any test', async (t) => {
  const box = sandbox(t, named('test/a.js'));
  await box.refuses(['--', '--test-nmae-pattern=x'], /--test-nmae-pattern/);
  await box.refuses(['--', 'test/a.js'], /no option of Node/);
  await box.refuses(['--', '--test-reporter', 'tap'], /--test-reporter.*\n.*--reporter/);
});
