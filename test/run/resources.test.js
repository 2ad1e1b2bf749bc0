// @forbids-os win32
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { requires } from 'paralane';
import { isRunning, REPOSITORY, sandbox, waitFor } from '../support/sandbox.js';
import { FAILING, nodeTest, numbered, PASSING } from '../support/sources.js';

const say = (word) => `echo '"${word}'$PIPELINE_NUMBER'"' >> "$TRACE"`;
const STEPS = { setup: say('up'), pipelineSetup: say('up'), pipelineTeardown: say('down'), teardown: say('down') };

test('only the pipelines that are used are set up, and teardowns follow a failure', async (t) => {
  const box = sandbox(t, { 'paralane.config.json': STEPS, 'test/a.test.js': FAILING });
  await box.run(['--parallel=3'], { exit: 1, env: { PIPELINE_NUMBER: '' } });
  assert.deepEqual(box.traces(), ['up', 'up1', 'down1', 'down']);
});

test('a setup may build the tests, and what it starts lives until the teardown is over', async (t) => {
  const box = sandbox(t, {
    'paralane.config.json': { setup: 'cp source a.test.js; sleep 600 & echo $! > pid', teardown: 'kill -0 $(cat pid)' },
    source: nodeTest(`test('has the server', () => process.kill(Number(fs.readFileSync('pid', 'utf8')), 0));`),
  });
  assert.equal((await box.run()).report.counts.passed, 1);
  await waitFor('the server to end', () => !isRunning(Number(box.read('pid'))));
});

test('a failed setup is exit 2 with its output, and a failed teardown fails the run', async (t) => {
  const box = sandbox(t, { 'test/a.test.js': PASSING });
  for (const step of ['setup', 'pipelineSetup']) {
    box.write({ 'paralane.config.json': { [step]: 'echo no space; exit 3', teardown: `touch after-${step}` } });
    await box.refuses([], new RegExp(`${step}.*code 3[^]*no space`));
    assert.ok(box.has(`after-${step}`));
  }
  for (const step of ['teardown', 'pipelineTeardown']) {
    box.write({ 'paralane.config.json': { [step]: 'exit 4' } });
    assert.match((await box.run([], { exit: 1 })).output, new RegExp(`${step}.*code 4`));
  }
});

test('a file that waits for a lock holds up no other, and a serial file has the machine to itself', async (t) => {
  const holding = (name, body = '') =>
    nodeTest(`test('works', async () => { trace('+${name}'); ${body} trace('-${name}'); });`);
  const box = sandbox(t, {
    'test/a.test.js': `// @paralane-lock db\n${holding('a', `while (!fs.existsSync('free')) await delay(10);`)}`,
    'test/b.test.js': `// @paralane-lock db\n${holding('b')}`,
    'test/c.test.js': `// @paralane-serial\n${holding('c')}`,
    'test/d.test.js': holding('d', `fs.writeFileSync('free', '');`),
  });
  await box.run(['--parallel=3', '--sort=name']);
  const steps = box.traces();
  assert.ok(steps.indexOf('-a') < steps.indexOf('+b'));
  assert.deepEqual(steps.slice(-2), ['+c', '-c']);
});

requires(test, { command: 'sqlite3' })("the manual's recipe gives each pipeline a database", async (t) => {
  const manual = fs.readFileSync(path.join(REPOSITORY, 'docs/resources.md'), 'utf8');
  const [config, helper] = ['json', 'js'].map(
    (language) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(manual)[1],
  );
  const body = `const sql = (text) => require('node:child_process').execFileSync('sqlite3', [database, text], { encoding: 'utf8' });
    test('has the table to itself', async () => {
      sql('DELETE FROM users; INSERT INTO users VALUES (' + process.pid + ')');
      await delay(50);
      assert.equal(Number(sql('SELECT id FROM users')), process.pid);
      trace(database);
    });`;
  const box = sandbox(t, {
    'paralane.config.json': config,
    'schema.sql': 'CREATE TABLE users (id INTEGER);',
    ...numbered(6, nodeTest(helper + body)),
  });
  await box.run(['--parallel=3']);
  assert.equal(new Set(box.traces()).size, 3);
  assert.ok(!box.has('tmp/db'));
});
