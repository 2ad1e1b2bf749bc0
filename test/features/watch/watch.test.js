import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { isRunning, sandbox, waitFor } from '../../support/sandbox.js';
import { traced, watching } from './watching.js';

test('it follows saves, new and deleted files and the config, with failed files first', async (t) => {
  const box = sandbox(t, {
    'src/a.js': 'module.exports = 1;',
    'test/long.js': traced('long', `require('../src/a.js'); await delay(100);`),
    'test/short.js': traced('short', `assert.equal(require('../src/a.js'), 1);`),
    'test/other.js': traced('other'),
  });
  const watch = watching(box, ['--parallel=1', '--json=report.json']);
  assert.equal((await watch.next()).length, 3);

  box.write({ 'src/a.js.tmp': 'module.exports = 2;' });
  fs.renameSync(box.path('src/a.js.tmp'), box.path('src/a.js'));
  assert.deepEqual((await watch.next()).sort(), ['long', 'short']);
  assert.match(watch.stdout, /FAIL 1 of 3 files failing: test\/short.js/);
  box.write({ 'src/a.js': 'module.exports = 1;' });
  assert.deepEqual(await watch.next(), ['short', 'long']);

  box.write({ 'notes.md': '', 'test/deep/new.js': traced('new', `await import('../../src/later.mjs');`) });
  assert.deepEqual(await watch.next(), ['new']);
  box.write({ 'src/later.mjs': '' });
  assert.deepEqual(await watch.next(), ['new']);
  fs.rmSync(box.path('test/long.js'));
  fs.rmSync(box.path('src/a.js'));
  assert.deepEqual(await watch.next(), ['short']);

  box.write({ 'paralane.config.json': '{' });
  assert.deepEqual(await watch.next(), []);
  assert.match(watch.stderr, /is not valid JSON/);
  box.write({ 'paralane.config.json': { suites: { only: { include: ['test/other.js'] } } } });
  assert.deepEqual(await watch.next(), ['other']);
  assert.match(watch.stdout, /PASS 1 file\n[^\n]*\n$/);

  watch.child.kill('SIGINT');
  assert.equal((await watch.ended).code, 130);
});

test('an edit cancels the run that it outdates, and the next file finds its process started', async (t) => {
  const box = sandbox(t, {
    'src/a.js': 'module.exports = new Promise(() => setInterval(() => {}, 1000));',
    'test/a.js': traced(
      'a',
      `const work = require('../src/a.js'); trace([process.pid, performance.timeOrigin]); await work;`,
    ),
  });
  const watch = watching(box);
  await waitFor('the test to hang', () => box.traces().length === 2);
  const [, [hanging]] = box.traces();
  box.write({ 'src/a.js': '' });
  await watch.next();
  assert.equal(isRunning(hanging), false);
  assert.match(watch.stdout, /cancelled[\s\S]*PASS 1 file/);
  assert.doesNotMatch(watch.stdout, /interrupted/);

  if (process.platform !== 'linux') return;
  const { pid } = watch.child;
  const children = () => fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);
  // One of them is the watchdog.
  await waitFor('a spare process', () => children().length === 2);
  const before = children();
  box.write({ 'src/a.js': '// again' });
  const [, [used]] = await watch.next();
  assert.ok(before.includes(used));

  await waitFor('another', () => children().length === 2);
  const left = children();
  watch.child.kill('SIGKILL');
  await waitFor('them to end', () => !left.some(isRunning));
});

test('neither tests nor a setup make it loop, and what the setup builds is followed', async (t) => {
  const writes = `fs.appendFileSync('count', 'x'); fs.readFileSync('count');
    require('node:child_process').execSync('echo x > out-' + Date.now());`;
  const box = sandbox(t, {
    'source.js': '',
    'test/writes.js': traced('writes', writes),
    'test/built.js': traced('built', `require('../built.js');`),
    'test/other.js': traced('other'),
    'paralane.config.json': { setup: 'cp source.js built.js', junit: 'junit.xml' },
  });
  const watch = watching(box);
  assert.equal((await watch.next()).length, 3);
  box.write({ 'source.js': '// edited' });
  assert.deepEqual((await watch.next()).sort(), ['built', 'writes']);
  // A run that had followed by itself would show here.
  box.write({ 'test/other.js': traced('last') });
  assert.ok((await watch.next()).includes('last'));
  assert.equal(watch.rests(), 3);
});

test('watch.map decides for a runner that records nothing, and watch.ignore starts no run', async (t) => {
  const box = sandbox(t, {
    'test/a.js': traced('a'),
    'test/b.js': traced('b'),
    'src/a.txt': '',
    'paralane.config.json': {
      suites: { plain: { runner: 'command', command: [process.execPath, '{file}'], include: ['test/*.js'] } },
      watch: { map: { 'src/*.txt': ['test/$1.js'] }, ignore: ['docs'] },
    },
  });
  const watch = watching(box);
  await watch.next();
  assert.match(watch.stdout, /Nothing is recorded/);
  box.write({ 'docs/page.md': '', 'src/a.txt': 'edited' });
  assert.deepEqual(await watch.next(), ['a']);
  box.write({ 'unmapped.txt': '' });
  assert.deepEqual((await watch.next()).sort(), ['a', 'b']);
});

test('bad usage ends it at once', async (t) => {
  const box = sandbox(t, { 'test/a.js': traced('a') });
  await box.refuses(['watch', 'nothing'], /No test file matches/);
  await box.refuses(['watch', '--shard=1/2'], /can't be used with --shard/);
});
