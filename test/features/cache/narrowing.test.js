import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, PASSING } from '../../support/sources.js';

const checks = (body) => nodeTest(`test('it', () => { ${body} }); test('other', () => {});`);

function commit(box) {
  box.git('add', '-A');
  box.git('commit', '-m', 'More');
}

async function reasons(box, ...args) {
  const { report } = await box.run(['list', ...args]);
  return Object.fromEntries(report.files.map(({ path, reason }) => [path.slice(5), reason]));
}

test('--changed chooses by the records, and list says why', async (t) => {
  const box = sandbox(t, {
    'src/é a.js': '',
    'src/middle.js': '',
    'src/later.js': '',
    'data/one': '',
    'test/module.js': checks(`require('../src/é a.js');`),
    'test/middle.js': checks(`require('../src/middle.js');`),
    'test/folder.js': checks(`fs.readdirSync('data');`),
    'test/spawns.js': checks(`require('node:child_process').execSync('exit 0');`),
    'paralane.config.json': { watch: { map: { 'views/*.html': ['test/$1.js'] } } },
  });
  await box.refuses(['--changed'], /needs a git repository/, { env: { GIT_CEILING_DIRECTORIES: box.home } });
  box.git('init');
  assert.equal((await reasons(box, '--changed'))['module.js'], 'it is new');
  commit(box);
  await box.refuses(['--changed=nowhere'], /git knows no commit "nowhere"/);
  assert.equal((await reasons(box, '--changed'))['module.js'], 'it has no record');

  await box.run([]);
  await box.run(['module', '--', '--test-name-pattern', 'other']);
  assert.match((await box.run(['--changed'])).stdout, /No test file is affected by the changes since HEAD/);
  box.write({ 'test/new.js': PASSING });
  assert.deepEqual(await reasons(box, '--changed'), { 'new.js': 'it is new' });

  box.git('checkout', '-b', 'work');
  box.write({ 'src/é a.js': '//', 'data/two': '', 'views/middle.html': '' });
  commit(box);
  assert.deepEqual(await reasons(box, '--changed=main'), {
    'folder.js': 'data/two is new',
    'middle.js': 'views/middle.html is new (watch.map)',
    'module.js': 'src/é a.js changed',
    'new.js': 'it is new',
    'spawns.js': 'it starts a subprocess',
  });
  assert.match((await box.start(['list', '--changed=main', '--debug']).ended).stdout, /new.js +# it is new/);

  await box.run(['--changed=main']);
  box.write({ 'src/middle.js': `require('./later.js');` });
  commit(box);
  fs.rmSync(box.path('src/later.js'));
  const { outcomes } = await box.run(['--changed'], { exit: 1 });
  assert.deepEqual(outcomes, { 'test/middle.js': 'failed', 'test/spawns.js': 'passed' });
});

test('--failed runs the last failures until there are none', async (t) => {
  const box = sandbox(t, { 'test/a.js': PASSING, 'test/b.js': checks(`assert.ok(fs.existsSync('mended'));`) });
  assert.match((await box.run(['--failed'], { exit: 1 })).stdout, /No earlier run is known/);
  box.write({ mended: '' });
  assert.deepEqual((await box.run(['--failed'])).outcomes, { 'test/b.js': 'passed' });
  assert.match((await box.run(['--failed'])).stdout, /No test file failed last time/);
});

test('a runner that records nothing runs everything, beside one that records', async (t) => {
  const suites = {
    shell: { runner: 'command', command: [process.execPath, '{file}'], include: ['test/plain.js'] },
    jest: { runner: 'jest', include: ['test/*.test.js'] },
  };
  const tests = {
    'test/a.test.js': `test('a', () => { require('../src/a'); });`,
    'test/b.test.js': `test('b', () => {});`,
  };
  const files = { ...tests, 'test/plain.js': '', 'src/a.js': '', 'paralane.config.json': { suites } };
  const box = sandbox(t, files, ['jest']);
  box.git('init');
  commit(box);
  assert.match((await box.run(['--cache', '--parallel=1'])).stdout, /Not cached: test\/plain.js/);
  box.write({ 'src/a.js': '//' });
  const { outcomes, stdout } = await box.run(['--changed', '--cache']);
  assert.deepEqual(Object.keys(outcomes), ['test/a.test.js', 'test/plain.js']);
  assert.match(stdout, /Nothing is recorded .* all of them run/);
});
