import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jestProject } from '../../runners/jest/dialect.js';
import { waitFor } from '../../support/sandbox.js';

test('the key u updates the snapshots of the failing files', async (t) => {
  const snapshot = '__snapshots__/a.test.js.snap';
  const box = jestProject(t, {
    'a.test.js': `test('a', () => expect(2).toMatchSnapshot());`,
    [snapshot]: '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`a 1`] = `1`;\n',
  });
  const run = box.start(['watch', '--parallel=1']);
  await waitFor('the failure', () => run.stdout.includes('1 of 1 file failing'));
  run.child.stdin.write('u');
  await waitFor('the update', () => run.stdout.includes('Snapshots: 1 updated'));
  assert.match(box.read(snapshot), /`a 1`\] = `2`/);
  run.child.stdin.write('q');
  assert.equal((await run.ended).code, 0);
});
