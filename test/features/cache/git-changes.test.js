import assert from 'node:assert/strict';
import { test } from 'node:test';
import { projectPath } from '#src/core/paths.js';
import { gitChanges } from '#src/features/cache/git-changes.js';
import { capture } from '#src/process/capture.js';
import { sandbox } from '../../support/sandbox.js';

test('the changes in a submodule are named file by file, also where git is told to ignore them', async (t) => {
  const box = sandbox(t, { 'libs/a b/kept.js': '', 'libs/a b/edited.js': '', 'libs/a b/committed.js': '' });
  const inner = (...args) => box.git('-C', 'libs/a b', ...args);
  for (const args of [['init'], ['add', '-A'], ['commit', '-m', 'First']]) inner(...args);
  box.git('init');
  box.git('submodule', 'add', './libs/a b', 'libs/a b');
  box.git('config', '--file=.gitmodules', 'submodule.libs/a b.ignore', 'all');
  box.git('add', '-A');
  box.git('commit', '-m', 'First');
  const changes = async () =>
    (await gitChanges(box.root, 'HEAD', capture)).map(({ path, kind }) => `${projectPath(box.root, path)} ${kind}`);
  assert.deepEqual(await changes(), []);

  box.write({ 'libs/a b/committed.js': '1' });
  inner('commit', '-am', 'Second');
  box.write({ 'libs/a b/edited.js': '1', 'libs/a b/new.js': '' });
  const expected = ['libs/a b/committed.js changed', 'libs/a b/edited.js changed', 'libs/a b/new.js added'];
  assert.deepEqual((await changes()).sort(), expected);
});
