import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';
import { planIn } from './planner.js';

const FILES = {
  'unit/UserModel.js': '// @group fast',
  'unit/order.spec.js': '// @group fast\n// @group money',
  'unit/fixtures/data.js': '',
  'api/user.js': '// @group slow',
  'api/[id].js': '',
  'api/missed.js': '',
  'api-docs/notes.txt': '',
};
const SUITES = {
  unit: { files: ['unit/UserModel.js', 'unit/order.spec.js', 'unit/fixtures/data.js'], exclude: ['./unit/fixtures/'] },
  api: { files: ['api/user.js', 'api/[id].js'] },
};

for (const [options, ids] of [
  [{}, 'api/[id].js api/user.js unit/UserModel.js unit/order.spec.js'],
  [{ filters: ['USER'] }, 'api/user.js unit/UserModel.js'],
  [{ filters: ['user'], testsuite: 'unit' }, 'unit/UserModel.js'],
  [{ filters: ['api', 'order', 'api/user.js'] }, 'api/[id].js api/user.js unit/order.spec.js'],
  [{ filters: ['.'], cwd: 'unit' }, 'unit/UserModel.js unit/order.spec.js'],
  [{ filters: ['[id]'] }, 'api/[id].js'],
  [{ filters: ['*/*.spec.js'] }, 'unit/order.spec.js'],
  [{ filters: ['unit/fixtures/data.js'] }, 'unit/fixtures/data.js'],
  [{ excludeTestsuite: 'unit' }, 'api/[id].js api/user.js'],
  [{ group: 'fast,slow', excludeGroup: 'money' }, 'api/user.js unit/UserModel.js'],
  [{ testSuffix: '.spec.js' }, 'unit/order.spec.js'],
  [{ filters: ['absent'], passWithNoTests: true }, ''],
]) {
  test(`selects by ${JSON.stringify(options)}`, async (t) => {
    assert.equal((await planIn(sandbox(t, FILES), SUITES, { sort: 'name', ...options })).ids.join(' '), ids);
  });
}

for (const [options, message, hint] of [
  [{ testsuite: 'unti' }, /no test suite named "unti"/, /"unit"/],
  [{ filters: ['absent'] }, /No test file matches "absent"/, /4 files/],
  [{ filters: ['api/user.js'], testsuite: 'unit' }, /in the suite "unit" matches/, /filter/],
  [{ filters: ['api-docs/notes.txt'] }, /No suite can run/, /--runner/],
  [{ testSuffix: '.ts' }, /ends in "\.ts"/, /list/],
  [{ group: 'slwo' }, /in the group "slwo"/, /"slow"/],
  [{ excludeTestsuite: 'unit,api' }, /No test files were found/, /--pass-with-no-tests/],
]) {
  test(`refuses ${JSON.stringify(options)}`, (t) =>
    assert.rejects(planIn(sandbox(t, FILES), SUITES, options), { name: 'UsageError', message, hint }));
}

test('a named file that discovery missed joins the nearest suite', async (t) => {
  const { files } = await planIn(sandbox(t, FILES), SUITES, { filters: ['api/missed.js'] });
  assert.deepEqual(
    files.map(({ path, suite }) => [path, suite]),
    [['api/missed.js', 'api']],
  );
});

test('warns of a filter or a suite that adds nothing', async (t) => {
  const box = sandbox(t, FILES);
  assert.deepEqual((await planIn(box, SUITES, { filters: ['user', 'typo'] })).warnings, [
    'No test file matches "typo".',
  ]);
  assert.deepEqual((await planIn(box, { ...SUITES, e2e: { files: [] } })).warnings, [
    'The suite "e2e" has no test files.',
  ]);
});

test('a file in two suites runs twice only where they run it differently', async (t) => {
  const files = ['api/user.js'];
  const { ids } = await planIn(sandbox(t, FILES), { a: { files }, b: { files }, c: { files, env: { DB: 'pg' } } });
  assert.deepEqual(ids, ['api/user.js', 'api/user.js (c)']);
});

test("selects by a runner's own suites, and leaves it its own groups", async (t) => {
  const files = [
    { path: 'api/user.js', suites: ['Web'] },
    { path: 'api/[id].js', suites: ['Web', 'Db'] },
  ];
  const suites = { phpunit: { files, discovery: { suiteNames: ['Web', 'Db'], ownGroups: true } } };
  const box = sandbox(t, FILES);
  assert.deepEqual((await planIn(box, suites, { testsuite: 'Db', group: 'its-own' })).ids, ['api/[id].js']);
  assert.deepEqual((await planIn(box, suites, { excludeTestsuite: 'Web' })).ids, ['api/[id].js']);
});
