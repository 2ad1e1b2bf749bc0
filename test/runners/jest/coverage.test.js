import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { REPOSITORY } from '../../support/sandbox.js';
import { affectedBy, commitAll, coveredLines, SIGN_TS } from '../module-runners.js';
import { jestProject } from './dialect.js';

const TRANSFORM = `const { transformSync } = require(${JSON.stringify(path.join(REPOSITORY, 'node_modules/esbuild'))});
  exports.process = (text, sourcefile) =>
    ({ code: transformSync(text, { loader: 'ts', format: 'cjs', sourcemap: 'inline', sourcefile }).code });`;

function project(t, config) {
  const uses = (n) => `test('signs', () => expect(require('../src/sign').sign(${n})).toBe(${n}));`;
  const files = {
    'transform.js': TRANSFORM,
    'src/sign.ts': SIGN_TS,
    'src/unloaded.js': 'exports.one = () => 1;\n',
    'test/a.test.js': uses(1),
    'test/b.test.js': uses(-1),
    'test/c.test.js': `test('stands alone', () => {});`,
  };
  return jestProject(t, files, { transform: { '\\.ts$': './transform.js' }, ...config });
}

test("coverage is of the original sources, those of the project's collectCoverageFrom unless paralane chooses", async (t) => {
  const box = project(t, { collectCoverageFrom: ['src/**'] });
  await box.run(['coverage', '--lcov=lcov.info', '--parallel=1']);
  const own = coveredLines(box.read('lcov.info'));
  assert.deepEqual(Object.keys(own), ['src/sign.ts', 'src/unloaded.js']);
  assert.deepEqual(
    [6, 8, 9].map((line) => own['src/sign.ts'][line]),
    [1, 1, 0],
  );
  assert.deepEqual(own['src/unloaded.js'], { 1: 0 });

  await box.run(['coverage', '--lcov=lcov.info', '--chunk-size=1', '--include=src/*.ts', '--all']);
  assert.deepEqual(coveredLines(box.read('lcov.info')), { 'src/sign.ts': own['src/sign.ts'] });
});

test("under the v8 provider, the figures are those of Jest's own report", async (t) => {
  const box = project(t, { collectCoverageFrom: ['src/**'], coverageProvider: 'v8', coverageReporters: ['lcovonly'] });
  execFileSync(process.execPath, ['node_modules/jest/bin/jest.js', '--coverage', '-i'], {
    cwd: box.root,
    stdio: 'ignore',
  });
  const figures = (lcov) => lcov.match(/^(SF|DA|[LB]R?[FH]|FN[FH]):.*/gm).sort();
  const expected = figures(box.read('coverage/lcov.info'));
  await box.run(['coverage', '--lcov=lcov.info', '--parallel=1', '--keep-dependencies']);
  assert.deepEqual(figures(box.read('lcov.info')), expected);
});

test('--changed follows the modules, the snapshots and the config of each file', async (t) => {
  const box = project(t);
  commitAll(box);
  await box.run(['--changed', '--parallel=1']);
  assert.equal(await affectedBy(box, { 'src/sign.ts': `${SIGN_TS}// edited\n` }), 'ab');
  assert.equal(await affectedBy(box, { 'test/__snapshots__/c.test.js.snap': '' }), 'c');
  assert.equal(await affectedBy(box, { 'transform.js': `${TRANSFORM}\n` }), 'abc');
});
