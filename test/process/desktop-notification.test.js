// @requires-os linux
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { notifierCommands } from '#src/process/desktop-notification.js';
import { fakeDesktop } from '../support/desktop.js';
import { sandbox } from '../support/sandbox.js';
import { FAILING, PASSING } from '../support/sources.js';

test('--notify shows the verdict, with names as text', async (t) => {
  const box = sandbox(t, { 'test/$(exit) <b>&.js': FAILING });
  const { env, popUps } = fakeDesktop(box);
  await box.run(['--notify'], { env, exit: 1 });
  assert.deepEqual(popUps(), [['project: failed', 'Tests: 0 passed, 1 failed\ntest/$(exit) &lt;b&gt;&amp;.js']]);
});

test('with no desktop the run passes, and says nothing of it', async (t) => {
  const box = sandbox(t, { 'test/a.js': PASSING });
  const { stderr } = await box.run(['--notify'], { env: { PATH: box.root, DBUS_SESSION_BUS_ADDRESS: undefined } });
  assert.equal(stderr, '');
});

test('on macOS and Windows the text is no part of the script', () => {
  const popUp = { title: '-e "title"', body: `'; body` };
  assert.deepEqual(notifierCommands(popUp, 'darwin', {})[0].args.slice(-3), ['--', popUp.title, popUp.body]);
  const [{ args, env }] = notifierCommands(popUp, 'win32', {});
  assert.deepEqual(Object.values(env), [popUp.title, popUp.body]);
  assert.doesNotMatch(args.join(), /title|body/);
});
