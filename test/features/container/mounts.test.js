import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mountsOf } from '#src/features/container/mounts.js';
import { userOptions } from '#src/features/container/project-container.js';
import { sandbox } from '../../support/sandbox.js';

test("a linked worktree gets the repository's git folder, and no other file of the main checkout", (t) => {
  const box = sandbox(t);
  box.git('init');
  box.git('commit', '--allow-empty', '-m', 'First');
  box.git('worktree', 'add', '../linked');
  const inSandbox = (root) => mountsOf(root, []).filter(({ source }) => source.startsWith(box.home));
  const writable = (name) => ({ source: box.path(name), target: box.path(name), isReadOnly: false });
  assert.deepEqual(inSandbox(box.path('../linked')), [writable('../linked'), writable('.git')]);
  assert.deepEqual(inSandbox(box.root), [writable('.')]);
});

test('the user in the container is the one who can write the project', async () => {
  const docker = (info) => ({ isPodman: false, tryRun: async () => ({ stdout: JSON.stringify(info) }) });
  for (const [engine, uid, expected] of [
    [docker({ SecurityOptions: ['name=seccomp,profile=builtin'] }), 1000, ['--user=1000:100']],
    [docker({ SecurityOptions: ['name=seccomp,profile=builtin', 'name=rootless'] }), 1000, ['--user=0:0']],
    [docker({ host: { security: { rootless: true } } }), 1000, ['--userns=keep-id']],
    [{ isPodman: true }, 1000, ['--userns=keep-id']],
    [docker({}), 0, []],
  ]) {
    assert.deepEqual(await userOptions(engine, uid, 100), expected);
  }
});
