import assert from 'node:assert/strict';
import { test } from 'node:test';
import { affectedBy, commitAll, coveredLines, SIGN_TS } from '../module-runners.js';
import { vitestProject, vitestTest } from './dialect.js';

function project(t, options) {
  const uses = (n) =>
    vitestTest(`import { sign } from '../src/sign'; test('signs', () => expect(sign(${n})).toBe(${n}));`);
  const files = {
    'each.js': '',
    'src/sign.ts': SIGN_TS,
    'src/unloaded.js': 'export const one = () => 1;\n',
    'test/a.test.js': uses(1),
    'test/b.test.js': uses(-1),
    'test/c.test.js': vitestTest(`test('stands alone', () => {});`),
  };
  return vitestProject(t, files, options, ['@vitest/coverage-v8']);
}

test("coverage is the same at any split, of the project's coverage.include unless paralane chooses", async (t) => {
  const box = project(t, `coverage: { include: ['src/**'] }`);
  await box.run(['coverage', '--lcov=lcov.info', '--parallel=1', '--chunk-size=auto']);
  const own = coveredLines(box.read('lcov.info'));
  assert.deepEqual(Object.keys(own), ['src/sign.ts', 'src/unloaded.js']);
  assert.deepEqual(
    [6, 8, 9].map((line) => own['src/sign.ts'][line]),
    [1, 1, 0],
  );
  assert.deepEqual(own['src/unloaded.js'], { 1: 0 });
  assert.ok(!box.has('coverage'));

  await box.run(['coverage', '--lcov=lcov.info', '--include=src/*.ts', '--all']);
  assert.deepEqual(coveredLines(box.read('lcov.info')), { 'src/sign.ts': own['src/sign.ts'] });
});

test('--changed follows the modules, the snapshots and the setup of each file', async (t) => {
  const box = project(t, `setupFiles: './each.js'`);
  commitAll(box);
  await box.run(['--changed', '--parallel=1', '--chunk-size=auto']);
  assert.equal(await affectedBy(box, { 'src/sign.ts': `${SIGN_TS}// edited\n` }), 'ab');
  assert.equal(await affectedBy(box, { 'test/__snapshots__/c.test.js.snap': '' }), 'c');
  assert.equal(await affectedBy(box, { 'each.js': '// edited' }), 'abc');
});
