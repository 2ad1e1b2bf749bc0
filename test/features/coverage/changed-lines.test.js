import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseDiff } from '#src/features/coverage/changed-lines.js';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';
import { SIGN } from './support.js';

test('reads odd names, and takes no added line for a header', () => {
  const diff = [
    'diff --git "a\\"\\t.js" "a\\"\\t.js"\n--- "a\\"\\t.js"\n+++ "a\\"\\t.js"\n@@ -1 +1 @@\n-a\n+++ b\n@@ -5,2 +4,0 @@\n-c\n-d',
    'diff --git a é.js a é.js\n--- a é.js\t\n+++ a é.js\t\n@@ -0,0 +3,2 @@ function a() {\n+a\n+b',
    'diff --git gone.js gone.js\n--- gone.js\n+++ /dev/null\n@@ -1 +0,0 @@\n-a\n',
  ];
  assert.deepEqual(Object.fromEntries(parseDiff(diff.join('\n'))), { 'a"\t.js': [[1, 1]], 'a é.js': [[3, 4]] });
});

test('--diff judges what a branch has changed: committed, edited and new, in a project below the repository, from a hook', async (t) => {
  const box = sandbox(t, {
    '.gitattributes': '*.js -diff\n',
    'app/package.json': {},
    'app/src/my sign.js': SIGN,
    'app/src/old.js': 'a();\n',
    'app/test/a.test.js': nodeTest(`[1, -1, 0].map(require('../src/my sign.js').sign);`),
  });
  const commit = (files) => [box.write(files), box.git('add', '-A'), box.git('commit', '-m', 'state')];
  box.git('init');
  commit({ 'app/src/other.js': 'a();\n' });
  box.git('branch', 'feature');
  commit({ 'app/src/old.js': 'b();\n' });
  box.git('checkout', 'feature');
  const edited = SIGN.replace(`'zero'`, `'ze' + 'ro'`);
  commit({ 'app/src/my sign.js': edited });

  const diff = ['coverage', '--text-summary', '--diff=main'];
  const options = {
    cwd: 'app',
    env: { GIT_DIR: box.path('.git'), GIT_INDEX_FILE: '.git/index', GIT_DIFF_OPTS: '-u3' },
  };
  assert.match(
    (await box.run([...diff, '--diff-lines=100'], options)).output,
    /changed since main: 100% covered \(1 of 1\)/,
  );

  box.write({
    'app/src/my sign.js': edited.replace(`  return 'never';`, `  // A remark.\n  return [\n    'never',\n  ];`),
    'app/src/new.js': 'a();\n\nb();\n',
  });
  const { output } = await box.run([...diff, '--diff-lines=21'], { ...options, exit: 1 });
  assert.match(output, /src\/my sign\.js: 12-13\n {2}src\/new\.js: 1, 3\n/);
  assert.match(output, /changed lines is 20% \(1 of 5\)/);
  await box.refuses(['coverage', '--text', '--diff=nowhere'], /--diff can't compare with nowhere/, options);
});
