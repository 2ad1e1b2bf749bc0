import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jestProject } from '../runners/jest/dialect.js';
import { sandbox, waitFor } from '../support/sandbox.js';
import { commonJs, esModule, nodeTest, nodeTestEsm } from '../support/sources.js';

const SPLIT = '// @paralane-split\n';
const names = ({ tests }) => tests.map(({ name }) => name.join(' '));

test('node:test: parts keep hooks, subtests and late tests, and a file that cannot be proved runs whole', async (t) => {
  const box = sandbox(t, {
    'test/hooks.test.js': `${SPLIT}${nodeTest(`
      for (const id of ['x', 'y']) describe(id, async () => {
        await delay(1);
        before(() => trace('before ' + id));
        test('outer', { plan: 1 }, (t) => t.test('inner', () => trace(id)));
      });`)}`,
    'test/late.test.mjs': `${SPLIT}${nodeTestEsm(`test('a', () => {}); test('b', () => {}); await delay(20); await test('c', () => {});`)}`,
    'test/random.test.js': `${SPLIT}${nodeTest(`for (const n of [1, 2]) test('pid ' + process.pid, () => {});`)}`,
    'test/focused.test.js': `${SPLIT}${nodeTest(`test.only('a', () => {}); test('b', () => {});`)}`,
    'test/broken.test.js': `${SPLIT}${nodeTest(`test('a', () => {}); test('b', () => assert.fail());`)}`,
  });
  const { files } = await box.run(['--parallel=2', '--retries=1', '--chunk-size=auto'], { exit: 1 });
  const [hooks, late, random, focused, broken] = ['hooks', 'late', 'random', 'focused', 'broken'].map(
    (name) => files[`test/${name}.test.js`] ?? files[`test/${name}.test.mjs`],
  );
  assert.deepEqual([hooks.parts, names(hooks)], [2, ['x outer inner', 'x outer', 'y outer inner', 'y outer']]);
  assert.deepEqual(box.traces().sort(), ['before x', 'before y', 'x', 'y']);
  assert.deepEqual([late.parts, names(late)], [2, ['a', 'b', 'c']]);
  assert.match(random.earlier[0].reason, /disagree/);
  assert.deepEqual([focused.parts, focused.attempts], [undefined, 1]);
  assert.deepEqual(
    broken.earlier.map(({ next, parts }) => [next, parts]),
    [
      ['rerun-alone', 2],
      ['retry', undefined],
    ],
  );

  // Neither a file that failed nor one that passed only whole is split again.
  const again = await box.run(['--parallel=2', 'random', 'broken'], { exit: 1 });
  assert.deepEqual(
    again.report.files.map(({ attempts }) => attempts),
    [1, 1],
  );
});

test('a failed part does not count for --bail, and a stopped run leaves a half-run file as not run', async (t) => {
  const ordered = nodeTest(`let done; test('a', () => { done = true; }); test('b', () => assert.ok(done));`);
  const box = sandbox(t, { 'test/ordered.test.js': SPLIT + ordered });
  assert.equal((await box.run(['--parallel=2', '--bail'])).report.files[0].rerunAlone, true);

  // The second part can start only when a pipeline is free, which is after the failure.
  box.write({
    'test/1.test.js': nodeTest(`test('fails', () => assert.fail());`),
    'test/2.test.js':
      SPLIT +
      nodeTest(
        `test('a', async () => { while (!fs.existsSync('go')) await delay(10); }); test('b', () => trace('b'));`,
      ),
  });
  const run = box.start(['--parallel=2', '--bail', '--sort=name', '--reporter=spec', 'test/1', 'test/2']);
  await waitFor('the failure', () => run.stdout.includes('FAIL'));
  box.write({ go: '' });
  assert.match((await run.ended).output, /Files: 1 failed, 1 not run/);
  assert.deepEqual(box.traces(), []);
});

test('the passes of a split file are replayed, until an input of any part changes', async (t) => {
  const reads = (name) => `test('${name}', () => { fs.readFileSync('${name}.txt'); });`;
  const box = sandbox(t, { 'a.txt': '', 'b.txt': '', 'test/a.test.js': SPLIT + nodeTest(reads('a') + reads('b')) });
  const run = async () => (await box.run(['--parallel=2', '--cache'])).report.files[0];
  assert.equal((await run()).parts, 2);
  assert.equal((await run()).cached, true);
  box.write({ 'b.txt': 'edited' });
  assert.equal((await run()).cached, false);
});

test("Jest: parts never write snapshots, and none is compared with its namesake's", async (t) => {
  const shots = (...titles) =>
    SPLIT + commonJs(titles.map((title) => `test('${title}', () => expect(1).toMatchSnapshot());`).join(''));
  const stored = (...entries) =>
    `// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\n${entries.map(([key, value]) => `exports[\`${key}\`] = \`${value}\`;\n`).join('\n')}`;
  const box = jestProject(t, {
    'test/new.test.js': shots('a', 'b'),
    'test/kept.test.js': shots('a', 'b'),
    'test/__snapshots__/kept.test.js.snap': stored(['a 1', 1], ['b 1', 1]),
    'test/same.test.js': shots('a', 'a'),
    'test/__snapshots__/same.test.js.snap': stored(['a 1', 1], ['a 2', 2]),
  });
  const { files } = await box.run(['--parallel=2'], { exit: 1 });
  assert.deepEqual([files['test/new.test.js'].rerunAlone, files['test/new.test.js'].snapshots.written], [false, 2]);
  assert.equal(box.read('test/__snapshots__/new.test.js.snap'), stored(['a 1', 1], ['b 1', 1]));
  assert.deepEqual([files['test/kept.test.js'].parts, files['test/kept.test.js'].snapshots], [2, undefined]);
  assert.equal(files['test/same.test.js'].outcome, 'failed');
});

test('Vitest: a file whose snapshots all match stays split', async (t) => {
  const shots = `import { test, expect } from 'vitest'; for (const name of 'ab') test(name, () => expect(1).toMatchSnapshot());`;
  const stored = 'exports[`a 1`] = `1`;\nexports[`b 1`] = `1`;\n';
  const box = sandbox(t, { 'a.test.mjs': SPLIT + esModule(shots), '__snapshots__/a.test.mjs.snap': stored }, [
    'vitest',
  ]);
  const [{ parts, snapshots }] = (await box.run(['--parallel=2'])).report.files;
  assert.deepEqual([parts, snapshots, box.read('__snapshots__/a.test.mjs.snap')], [2, undefined, stored]);
});
