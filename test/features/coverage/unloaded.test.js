import assert from 'node:assert/strict';
import { test } from 'node:test';
import { transformSync } from 'esbuild';
import { sandbox } from '../../support/sandbox.js';
import { collectorIn, finish, SIGN } from './support.js';

const FILES = {
  'src/sign.js': SIGN,
  'src/types.ts': 'export interface Row { id: number }\n',
  'src/built.ts': 'export const a: number = 1;\n',
  'src/[id]/page.tsx': 'export default () => <p />;\n',
  'dist/built.js': transformSync('export const a: number = 1;\n', {
    loader: 'ts',
    sourcefile: '../src/built.ts',
    sourcemap: 'inline',
  }).code,
  ...Object.fromEntries(
    [
      'src/a.test.js',
      'src/a.d.ts',
      'test/tools/a.js',
      'checks/a.js',
      '.github/a.js',
      'node_modules/a/a.js',
      'src/a.txt',
    ].map((name) => [name, 'a();']),
  ),
};

async function coverAll(box, options) {
  const collector = await collectorIn(box, { all: true, raw: box.path('../raw.json'), ...options });
  await finish(collector, { tests: [{ path: 'checks/a.js', outcome: 'skipped', ran: false }] });
  const entries = Object.entries(JSON.parse(box.read('../raw.json')));
  return Object.fromEntries(entries.map(([file, map]) => [file.slice(box.root.length + 1).replaceAll('\\', '/'), map]));
}

for (const [driver, statements] of [
  ['ast', 7],
  ['c8', 13],
]) {
  test(`--all gives each source its real shape at zero, with ${driver}`, async (t) => {
    const maps = await coverAll(sandbox(t, FILES), { driver });
    assert.deepEqual(Object.keys(maps).sort(), ['src/[id]/page.tsx', 'src/built.ts', 'src/sign.js']);
    const { s, f, b } = maps['src/sign.js'];
    assert.deepEqual([Object.values(s), f, b], [Array(statements).fill(0), { 0: 0, 1: 0 }, { 0: [0, 0], 1: [0, 0] }]);
  });
}

test('include and exclude take globs, folders and plain names', async (t) => {
  const box = sandbox(t, FILES);
  const names = async (options) => Object.keys(await coverAll(box, options));
  assert.deepEqual(await names({ include: ['./src/[id]/'] }), ['src/[id]/page.tsx']);
  assert.deepEqual(await names({ include: [box.path('src'), '!**/*.tsx'], exclude: ['**/*.ts'] }), ['src/sign.js']);
  assert.deepEqual(await names({ exclude: ['src/**', '!src/sign.js'] }), ['src/sign.js']);
  assert.deepEqual(await names({ include: ['test/tools/**', '.github'] }), ['.github/a.js', 'test/tools/a.js']);
  assert.deepEqual(await names({ include: ['dist/**'] }), ['src/built.ts']);
});
