import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';
import { FAILING, nodeTest, PASSING } from '../support/sources.js';

const FILES = {
  'test/a/crash.test.js': nodeTest(`test('dies', () => process.kill(process.pid, 'SIGKILL'));`),
  'test/a/fail.test.js': FAILING,
  'test/b.test.js': PASSING,
};
const CONFIG = { 'paralane.config.json': { quarantine: 'test/a/**' } };

test('a quarantined failure is shown in every report, and neither fails nor stops the run', async (t) => {
  const box = sandbox(t, { ...FILES, ...CONFIG });
  const args = ['--bail', '--parallel=1', '--sort=name', '--junit=junit.xml', '--reporter=tap'];
  const { report, stdout } = await box.run(args);
  assert.deepEqual(
    report.files.map(({ outcome, quarantined }) => `${outcome} ${quarantined}`),
    ['crashed true', 'failed true', 'passed undefined'],
  );
  assert.match(stdout, /^# Quarantined \(2 files\)$/m);
  assert.match(stdout, /^# Files: 1 passed, 1 failed \(1 quarantined\), 1 crashed \(1 quarantined\)$/m);
  assert.deepEqual(
    stdout.match(/^not ok .*/gm).map((line) => line.endsWith('# TODO quarantined')),
    [true, true],
  );
  assert.match(box.read('junit.xml'), /<testsuites .*failures="0" errors="0" skipped="2"/);
});

test('merge goes by its own quarantine, and any other failure still counts', async (t) => {
  const box = sandbox(t, FILES);
  await box.run(['--blob=run.blob'], { exit: 1 });
  box.write({ 'paralane.config.json': { quarantine: 'test/a/fail.test.js' } });
  await box.run(['merge', 'run.blob'], { exit: 1 });
  box.write(CONFIG);
  await box.run(['merge', 'run.blob']);
});
