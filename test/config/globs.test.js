import assert from 'node:assert/strict';
import { test } from 'node:test';
import { globBase, globMatcher, normalizeGlob } from '#src/config/globs.js';
import { projectPath } from '#src/core/paths.js';
import { findFiles } from '#src/runners/find-files.js';
import { sandbox } from '../support/sandbox.js';

const [CAFE, CREME] = ['caf\u00e9', 'cr\u00e8me'];
const MENU = `${CAFE.normalize('NFD')}/${CREME}/a.js`;
const ROUTES = ['[id]', 'i', '[user-id]', '[[...slug]]', '(shop)', 'shop', '{a,b}', 'a'].map(
  (name) => `app/${name}/a.js`,
);
const [ID, I, USER, SLUG, GROUP, , BRACES] = ROUTES;
const FILES = [...ROUTES, MENU, '(top)/a.js', '!bang.js', 'slow/a.js', 'slow/kept.js'];

const CASES = [
  [['app/[id]'], [ID]],
  [['./app/[id]/*.js'], [ID]],
  [
    ['app/[[...slug]]/**', 'app/{a,b}/*'],
    [SLUG, BRACES],
  ],
  [['app/(shop)/**/*.js'], [GROUP]],
  [['**/[user-id]/*.[jt]s'], [USER]],
  [['*/(shop)/*'], [GROUP]],
  [['app/[hi]/*'], [I]],
  [[`${CAFE}/${CREME.normalize('NFD')}`], [MENU]],
  [[`**/${CREME.normalize('NFD')}/*.js`], [MENU]],
  [[`{${CAFE}/*,none}/a.js`], [MENU]],
  [['slow/**', '!slow/kept.js'], ['slow/a.js']],
  [['!slow/kept.js', 'slow'], ['slow/a.js']],
  [['*/a.js', '!(top)'], ['slow/a.js']],
  [['!(slow|app)/a.js'], ['(top)/a.js']],
  [['app/[id]', 'app/i', '!app/[id]'], [I]],
  [['!bang.js'], ['!bang.js']],
  [['!slow'], []],
];

test('a list of globs means the same to a matcher and to a search', async (t) => {
  const box = sandbox(t, Object.fromEntries(FILES.map((name) => [name, ''])));
  for (const [globs, expected] of [...CASES, [[box.path('app/[id]/*.js')], [ID]]]) {
    assert.deepEqual(FILES.filter(globMatcher(globs, box.root)).sort(), expected.toSorted(), `matching ${globs}`);
    const found = (await findFiles(box.root, globs)).map(({ absolutePath }) => projectPath(box.root, absolutePath));
    assert.deepEqual(found.sort(), expected.toSorted(), `searching ${globs}`);
  }
  assert.equal(globBase(normalizeGlob('app/[id]/*.js', box.root)), 'app/[id]');
});

test("an include of exceptions alone narrows the runner's own files", async (t) => {
  const config = { suites: { unit: { runner: 'node', include: '!test/slow', exclude: ['**/x*', '!**/x2*'] } } };
  const names = ['a', 'slow/a', 'x1', 'x2'].map((name) => [`test/${name}.test.js`, '']);
  const { stdout } = await sandbox(t, { 'paralane.config.json': config, ...Object.fromEntries(names) }).start(['list'])
    .ended;
  assert.deepEqual(stdout.trim().split('\n').sort(), ['test/a.test.js', 'test/x2.test.js']);
});
