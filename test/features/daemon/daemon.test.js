// @requires-os linux
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { fakeDesktop } from '../../support/desktop.js';
import { isRunning, sandbox, waitFor } from '../../support/sandbox.js';
import { FAILING, PASSING } from '../../support/sources.js';
import { traced } from '../watch/watching.js';

const LIST = '../config/paralane/projects.json';

/** A user with a config folder of their own, whose daemon ends with the test. */
function user(t, files) {
  t.after(() => paralane('daemon', 'stop'));
  const box = sandbox(t, files);
  const desktop = fakeDesktop(box);
  const options = { env: { ...desktop.env, XDG_CONFIG_HOME: box.path('../config') } };
  const paralane = (...args) => box.start(args, options).ended;
  const says = async (...args) => {
    const { code, stdout, output } = await paralane(...args);
    assert.equal(code, 0, output);
    return stdout;
  };
  const refuses = (args, cause) => box.refuses(args, cause, options);
  const popsUp = (title, count = 1) =>
    waitFor(title, () => desktop.popUps().filter(([shown]) => shown === title).length >= count);
  return { box, paralane, says, refuses, popsUp };
}

const pidIn = (text) => Number(/process (\d+)/.exec(text)[1]);

function descendants(pid) {
  const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return children.flatMap((child) => [Number(child), ...descendants(child)]);
}

test('it watches the listed projects, a broken one beside a sound one, and follows the list', async (t) => {
  const { box, paralane, says, popsUp } = user(t, {
    'good/package.json': {},
    'good/test/a.js': PASSING,
    'broken/paralane.config.json': '{',
  });
  assert.equal((await paralane('daemon', 'status')).code, 1);
  await says('projects', 'add', 'broken');
  const pid = pidIn(await says('daemon', 'start'));
  assert.equal(pidIn(await says('daemon', 'start')), pid);
  assert.equal(fs.statSync(box.path('../config/paralane/daemon')).mode & 0o777, 0o700);
  await says('projects', 'add', 'good', '--name=app');
  await Promise.all([popsUp('good: passed'), popsUp('broken: could not run')]);
  assert.match(await says('projects', 'info', 'broken'), /is not valid JSON|State: +running/);

  box.write({ 'good/test/a.js': FAILING });
  await popsUp('good: failed');
  assert.match(await says('projects', 'info', 'app'), /Last result: +failed[\s\S]*Failing: +test\/a.js/);
  await says('projects', 'remove', 'broken');
  await says('projects', 'edit', 'app', '--', '--', '--test-name-pattern=nothing');
  await says('projects', 'edit', 'app', '--pause');
  assert.match(await says('daemon', 'status'), /\napp +paused +\w+ +\S+good\n$/);
  assert.equal(descendants(pid).length, 1, 'Only the watchdog is left.');

  await says('daemon', 'stop');
  await waitFor('the daemon to end', () => !isRunning(pid));
  const { projects } = JSON.parse(await says('projects', 'list', '--json'));
  assert.deepEqual(
    projects.map(({ name, args }) => [name, args]),
    [['app', ['--', '--test-name-pattern=nothing']]],
  );
});

test('a stop or a SIGKILL leaves no process, and it starts again with the same list', async (t) => {
  const { box, says } = user(t, { 'test/hangs.js': traced('hangs', 'await delay(1e6);') });
  await says('projects', 'add');
  for (const end of [(pid) => process.kill(pid, 'SIGKILL'), () => says('daemon', 'stop')]) {
    box.clearTraces();
    const pid = pidIn(await says('daemon', 'start'));
    await waitFor('the test', () => box.traces().length > 0);
    const all = [pid, ...descendants(pid)];
    await end(pid);
    await waitFor('every process to end', () => !all.some(isRunning));
  }
});

test('the list takes changes at the same moment, refuses bad ones, and is never written over when unreadable', async (t) => {
  const { box, says, refuses } = user(t, { 'a/app/x': '', 'b/app/x': '', 'c/x': '' });
  await Promise.all(['a/app', 'b/app', 'c'].map((folder) => says('projects', 'add', folder)));
  const { version, projects } = JSON.parse(box.read(LIST));
  assert.deepEqual([version, projects.map(({ name }) => name).sort()], [1, ['app', 'app-2', 'c']]);
  await refuses(['projects', 'add', 'c'], /on the list already/);
  await refuses(['projects', 'add', 'nowhere'], /is not a folder/);
  await refuses(['projects', 'add', '--', '--paralel=2'], /--parallel/);
  await refuses(['projects', 'edit', 'c', '--name=app'], /named "app" already/);
  await refuses(['projects', 'info', 'apq'], /Did you mean "app"/);

  box.write({ [LIST]: '{"version": 2}' });
  await refuses(['projects', 'add'], /a later paralane/);
  assert.equal(box.read(LIST), '{"version": 2}');
});
