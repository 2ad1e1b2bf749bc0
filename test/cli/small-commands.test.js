import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';
import { nodeTest, PASSING } from '../support/sources.js';

test('list and history write JSON only where their own command line asks for it', async (t) => {
  const box = sandbox(t, { 'paralane.config.json': { json: 'report.json' }, 'test/a.test.js': PASSING });
  for (const command of ['list', 'history']) assert.equal((await box.start([command]).ended).code, 0);
  assert.equal(box.has('report.json'), false);
  const { stdout } = await box.start(['list', '--json=-']).ended;
  assert.deepEqual(
    JSON.parse(stdout).files.map(({ path }) => path),
    ['test/a.test.js'],
  );
});

test('the rerun command of --in-order has the files up to the failure, in their order', async (t) => {
  const box = sandbox(t, {
    'z.test.js': nodeTest(`test('spoils', () => { Array.prototype.left = true; });`),
    'a.test.js': nodeTest(`test('suffers', () => assert.ok(![].left));`),
    'm.test.js': PASSING,
  });
  const { output } = await box.run(['--in-order', 'z.test.js', 'a.test.js', 'm.test.js'], { exit: 1 });
  assert.match(output, /^ {2}npx paralane --in-order z\.test\.js a\.test\.js$/m);
});

test('a config that waits for ever is named', async (t) => {
  for (const source of ['await new Promise(() => {});', 'export default new Promise(() => {});']) {
    await sandbox(t, { 'paralane.config.mjs': source }).refuses([], /paralane\.config\.mjs .*never settles/);
  }
});
