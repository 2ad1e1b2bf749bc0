// @requires-command tmux
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { commandLine } from '#src/core/text.js';
import { BIN, sandbox, waitFor } from '../../support/sandbox.js';
import { traced } from './watching.js';

function terminal(t, files) {
  // Hooks run in order, and the sandbox takes the socket with it.
  t.after(() => tmux('kill-server'));
  const box = sandbox(t, files);
  const tmux = (...args) =>
    execFileSync('tmux', ['-S', box.path('../tmux'), '-f', '/dev/null', ...args], {
      env: box.env({ TERM: 'xterm', SHELL: '/bin/sh' }),
      encoding: 'utf8',
    });
  const watch = commandLine([process.execPath, BIN, 'watch', '--parallel=1']);
  tmux('new-session', '-d', '-x', '100', '-y', '60', '-c', box.root, `${watch}; echo "exit $?"; stty -a; sleep 100`);
  const screen = () => tmux('capture-pane', '-p');
  return {
    box,
    press: (...keys) => tmux('send-keys', ...keys),
    shows: (pattern) => waitFor(pattern, () => pattern.test(screen())),
    screen,
  };
}

test('the keys rerun, filter and quit in a real terminal', async (t) => {
  const { box, press, shows, screen } = terminal(t, {
    'test/apple.js': traced('apple'),
    'test/quince.js': traced('quince'),
    'test/rotten.js': traced('rotten', 'assert.fail();'),
  });
  const ran = async (keys, pattern) => {
    box.clearTraces();
    press(...keys);
    await waitFor('a test', () => box.traces().length > 0);
    await shows(pattern);
    return box.traces().sort();
  };
  await shows(/a all · f failed · p filter by path · t filter by test name · u update snapshots · q quit/);
  assert.deepEqual(await ran(['f'], /Tests: 0 passed, 1 failed[\s\S]*q quit/), ['rotten']);
  assert.match(screen(), /FAIL 1 of 3 files failing/);

  press('p', 'quix', 'BSpace');
  await shows(/Files whose path holds: qui\n/);
  assert.deepEqual(await ran(['Enter'], /Watching for changes in "qui"/), ['quince']);
  assert.deepEqual(await ran(['a'], /Tests: 2 passed, 1 failed[\s\S]*Watching for changes\./), [
    'apple',
    'quince',
    'rotten',
  ]);
  assert.deepEqual(await ran(['t', 'app', 'Enter'], /for tests named "app"/), ['apple']);

  press('q');
  await shows(/exit 0[\s\S]* icanon .* echo /);
});

test('Ctrl-C ends a run, and gives the terminal back', async (t) => {
  const { box, press, shows } = terminal(t, { 'test/hangs.js': traced('hangs', 'await delay(1e6);') });
  await waitFor('the test', () => box.traces().length > 0);
  press('C-c');
  await shows(/exit 130[\s\S]* icanon .* echo /);
});
