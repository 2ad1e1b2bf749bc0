import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { REPOSITORY, sandbox } from '../support/sandbox.js';
import { PASSING } from '../support/sources.js';

test('--version and --help need no readable config', async (t) => {
  const box = sandbox(t, { 'paralane.config.json': '{' });
  const { version } = JSON.parse(fs.readFileSync(`${REPOSITORY}/package.json`, 'utf8'));
  assert.equal((await box.start(['--version']).ended).stdout, `${version}\n`);
  const { code, stdout } = await box.start(['--help']).ended;
  assert.equal(code, 0);
  for (const shown of [/--bail\[=N\]/, /^ {2}bisect <file>/m, /^Examples:/m]) assert.match(stdout, shown);
  assert.match((await box.start(['help', 'coverage']).ended).stdout, /--html=DIR/);
});

test('bad usage is a sentence and a hint on stderr', async (t) => {
  const box = sandbox(t, { 'test/a.test.js': PASSING });
  const { code, stdout, stderr } = await box.start(['--parallel=0']).ended;
  assert.deepEqual([code, stdout], [2, '']);
  assert.match(stderr, /^paralane: --parallel takes .*, not "0"\.\n.+\n$/);
  await box.refuses(['covrage'], /Did you mean: paralane coverage/);
  await box.refuses(['coverage'], /at least one format/);
});

test('init names the runner, and never replaces a config', async (t) => {
  const box = sandbox(t, { 'package.json': { scripts: { test: 'jest' } } });
  assert.match((await box.start(['init']).ended).stdout, /Runner: jest/);
  const { $schema, ...options } = JSON.parse(box.read('paralane.config.json'));
  assert.deepEqual(options, { runner: 'jest' });
  assert.ok(box.has($schema));
  await box.refuses(['init'], /already holds a config/);
});

test("init keeps the script's files and variables, so that the script can become paralane", async (t) => {
  const box = sandbox(t, {
    'package.json': { scripts: { test: `STAGE='a b' c8 node --test checks/a.js` } },
    'checks/a.js': `require('node:assert').equal(process.env.STAGE, 'a b');`,
    'test/other.test.js': PASSING,
  });
  assert.equal((await box.start(['init']).ended).code, 0);
  box.write({ 'package.json': { scripts: { test: 'paralane' } } });
  assert.deepEqual((await box.run()).outcomes, { 'checks/a.js': 'passed' });
});
