import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';
import { commonJs } from '../support/sources.js';

const mochaPackage = (name, script) => ({
  [`packages/${name}/package.json`]: { name, version: '1.2.3', scripts: { test: script } },
  [`packages/${name}/fixtures.js`]: commonJs(`
    exports.mochaGlobalSetup = () => trace('up ${name}');
    exports.mochaGlobalTeardown = () => trace('down ${name}');`),
  [`packages/${name}/test/a.js`]: commonJs(`it('runs at home', () => {
    assert.deepEqual([require(process.cwd() + '/package.json').name, process.env.npm_package_name], ['${name}', '${name}']);
    trace('test ${name}');
  });`),
});

function monorepo(t, script, names, packageScript) {
  const root = { 'package.json': { workspaces: ['packages/*'], scripts: { test: script } } };
  return sandbox(t, Object.assign(root, ...names.map((name) => mochaPackage(name, packageScript))), ['mocha']);
}

test('packages take turns, so only a few are set up at once', async (t) => {
  const names = ['a', 'b', 'c', 'd', 'e'];
  const box = monorepo(t, 'turbo run test', names, 'mocha -r fixtures.js');
  const { report } = await box.run(['--parallel=1']);
  assert.deepEqual(
    report.files.map(({ suite, path, outcome }) => [suite, path, outcome]),
    names.map((name) => [name, `packages/${name}/test/a.js`, 'passed']),
  );
  const log = box.traces();
  for (const name of names) {
    assert.deepEqual(
      log.filter((entry) => entry.endsWith(name)),
      [`up ${name}`, `test ${name}`, `down ${name}`],
    );
  }
  let up = 0;
  for (const entry of log) {
    up += { u: 1, t: 0, d: -1 }[entry[0]];
    assert.ok(up <= 2, log.join());
  }

  box.write({ 'packages/a/.mocharc.json': 'a package that is not asked for is not opened' });
  assert.deepEqual((await box.run(['packages/e'])).outcomes, { 'packages/e/test/a.js': 'passed' });
  await box.refuses(['--testsuite=a'], /packages\/a: /);
});

test('commands that are held to one worker run one after the other, teardown included', async (t) => {
  const box = monorepo(t, 'npm test -w b && npm test -w a', ['a', 'b'], 'mocha -r fixtures.js --jobs 1');
  await box.run(['--parallel=2']);
  assert.deepEqual(box.traces(), ['up b', 'test b', 'down b', 'up a', 'test a', 'down a']);
});

test('a package that cannot start holds up no other, and --bail leaves the rest unstarted', async (t) => {
  const names = ['a', 'b', 'c', 'd', 'e'];
  const suite = (name) => [
    name,
    { cwd: name, include: 'test.sh', command: [name === 'b' ? 'no-such-program' : 'sh', '{file}'] },
  ];
  const box = sandbox(t, {
    'paralane.config.json': { suites: Object.fromEntries(names.map(suite)) },
    ...Object.fromEntries(names.map((name) => [`${name}/test.sh`, `exit ${name === 'a' ? 1 : 0}`])),
  });
  const { outcomes, report } = await box.run(['--parallel=1'], { exit: 1 });
  assert.deepEqual(Object.values(outcomes), ['failed', 'not-run', 'passed', 'passed', 'passed']);
  assert.match(report.problems.join(), /^b: .*no-such-program/);
  const bailed = await box.run(['--parallel=1', '--bail'], { exit: 1 });
  assert.deepEqual(Object.values(bailed.outcomes), ['failed', ...Array(4).fill('not-run')]);
});

test("a suite's globs start at its cwd", async (t) => {
  const box = sandbox(t, {
    'paralane.config.json': { suites: { api: { cwd: 'the api', include: 'checks/*.js', exclude: 'checks/b.js' } } },
    'the api/checks/a.js': commonJs(`assert.ok(fs.existsSync('checks'));`),
    'the api/checks/b.js': 'throw 1;',
  });
  assert.deepEqual((await box.run()).outcomes, { 'the api/checks/a.js': 'passed' });
});

test("a coverage tool around all workspaces takes the root's config, and adds them up", async (t) => {
  const member = (name) => ({
    [`${name}/package.json`]: { scripts: { test: 'node test.js' } },
    [`${name}/test.js`]: `require('../lib.js').${name}();`,
  });
  const box = sandbox(t, {
    'package.json': { workspaces: ['a', 'b'], scripts: { test: 'c8 npm test -ws' } },
    '.c8rc.json': { 'check-coverage': true, lines: 0, functions: 100 },
    'lib.js': 'exports.a = () => 1;\nexports.b = () => 2;\n',
    ...member('a'),
    ...member('b'),
  });
  await box.run(['--whole-script']);
  box.write({ 'b/test.js': `require('../lib.js');` });
  assert.match((await box.run(['--whole-script'], { exit: 1 })).report.problems.join(), /functions/i);
});

test('a package with no test fails the run where its runner would', async (t) => {
  const box = monorepo(t, 'npm test -ws', ['a', 'b'], 'mocha --fail-zero');
  box.write({ 'packages/b/test/a.js': '' });
  assert.match((await box.run([], { exit: 1 })).report.problems.join(), /"b" has no test/);
});
