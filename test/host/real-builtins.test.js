import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';

/** Each is an object and the names of the functions that a test takes from it. */
const STUBS = {
  // As mock-fs does.
  binding: `process.binding('fs'), ['writeBuffer', 'writeString', 'writeFileUtf8', 'open', 'read', 'fstat', 'readdir', 'existsSync']`,
  fs: `require('node:fs'), ['writeSync', 'openSync', 'readdirSync', 'renameSync']`,
  path: `require('node:path'), ['join', 'relative']`,
  json: `JSON, ['stringify', 'parse']`,
  arrays: `Array.prototype, ['find', 'flatMap', 'at']`,
  loader: `require('node:module'), ['_load']`,
};

const stubbing = (stub, isRestored) => `const [holder, names] = [${stub}];
  const real = names.map((name) => holder[name]);
  const { one } = require('../src/one.js');
  test('stubs', () => { one(); for (const name of names) holder[name] = () => { if (name === 'existsSync') return false; throw new Error('A stub was called.'); }; });
  test('prints', () => console.log('# printed'));
  test('ends', () => { if (${isRestored}) for (let at = 0; at < names.length; at++) holder[names[at]] = real[at]; });`;

const ALL = Object.keys(STUBS);

for (const [runner, script, head, across, left] of [
  ['node', 'node --test', `const { test } = require('node:test');`, ALL, ['binding', 'arrays']],
  ['mocha', 'mocha', 'const test = it;', ALL, []],
  [
    'tape',
    'tape test/*.js',
    `const tape = require('tape'); const test = (name, body) => tape(name, (t) => { body(); t.pass(); t.end(); });`,
    ['binding', 'fs'],
    ['binding'],
  ],
  ['jest', 'jest', 'const console = { log() {} };', ['binding'], ['binding']],
]) {
  test(`${runner}: results and coverage arrive while built-ins are stubbed`, async (t) => {
    const files = Object.fromEntries([
      ...across.map((name) => [`test/restores-${name}.test.js`, head + stubbing(STUBS[name], true)]),
      ...left.map((name) => [`test/leaves-${name}.test.js`, head + stubbing(STUBS[name], false)]),
    ]);
    const project = {
      'package.json': { scripts: { test: script } },
      'src/one.js': 'exports.one = () => {\n  return 1;\n};\n',
    };
    const box = sandbox(t, { ...project, ...files }, runner === 'node' ? [] : [runner]);
    const { report } = await box.run([
      'coverage',
      '--lcov=lcov.info',
      '--chunk-size=auto',
      '--parallel=1',
      '--sort=name',
    ]);
    const count = Object.keys(files).length;
    assert.deepEqual(
      report.files.map(({ tests, rerunAlone }) => [tests.length, rerunAlone]),
      Array(count).fill([3, false]),
    );
    assert.match(box.read('lcov.info'), new RegExp(`^DA:2,${count}$`, 'm'));
  });
}

test('Mocha takes its next file though fake timers hold process.nextTick, and keeps modules under coverage', async (t) => {
  const spec = `require('../src/metric.js'); it('passes', () => { process.nextTick = () => {}; });`;
  const metric = `if (globalThis.metric) throw new Error('Registered twice.');\nglobalThis.metric = 1;\n`;
  const box = sandbox(t, { 'src/metric.js': metric, 'test/a.js': spec, 'test/b.js': spec }, ['mocha']);
  const { report } = await box.run(['coverage', '--lcov=lcov.info', '--parallel=1']);
  assert.deepEqual(
    report.files.map((file) => file.attempts),
    [1, 1],
  );
});

test('a test may empty the temporary folder', { skip: process.platform === 'win32' }, async (t) => {
  const empties = `const fs = require('node:fs');
    for (const name of fs.readdirSync(process.env.TMPDIR)) fs.rmSync(process.env.TMPDIR + '/' + name, { recursive: true });`;
  const box = sandbox(t, { 'test/a.js': empties, 'test/b.js': empties });
  fs.mkdirSync(box.path('../tmp'));
  const { outcomes } = await box.run(['--parallel=1'], { env: { TMPDIR: box.path('../tmp') } });
  assert.deepEqual(outcomes, { 'test/a.js': 'passed', 'test/b.js': 'passed' });
});
