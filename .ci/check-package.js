// Installs paralane in an empty folder, as users do, and uses it there. The argument is a scratch folder.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const repository = fileURLToPath(new URL('..', import.meta.url));
const [scratch] = process.argv.slice(2);
const call = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

const TYPED = `import { defineConfig, EnvVariables, pipelineNumber, run } from 'paralane';
export const name: string = EnvVariables.PIPELINE_NUMBER;
export const number: number = pipelineNumber();
export const passed: Promise<number> = run({ parallel: 2 }).then((report) => report.counts.passed);
// @ts-expect-error
defineConfig({ chunkSize: 'many' });
`;

const PROJECT = {
  'package.json': '{ "private": true }',
  'src/double.cjs': 'module.exports = (n) => {\n  return 2 * n;\n};\n',
  'test/required.test.cjs': `const { pipelineNumber } = require('paralane');
    require('node:test')('requires', (t) => t.assert.equal(require('../src/double.cjs')(pipelineNumber()), 2));`,
  'test/imported.test.mjs': `import test from 'node:test'; import { requires } from 'paralane';
    requires(test, { package: 'paralane', outcome: 'fail' })('imports', (t) => t.assert.ok(process.env.PIPELINE_COUNT));`,
  'api.cjs': `require('paralane').run({ parallel: 1 }).then((report) => console.log(report.counts.passed));`,
  'types/imported.mts': TYPED,
  'types/required.cts': TYPED,
};

function tryOut(name, source) {
  const folder = path.join(scratch, name);
  for (const [file, text] of Object.entries(PROJECT)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), text);
  }
  call(folder, 'npm', 'install', '--save-dev', '--prefer-offline', '--no-audit', '--no-fund', source);
  const output = call(
    folder,
    'npx',
    '--no',
    '--',
    'paralane',
    'coverage',
    '--parallel=1',
    '--lcov=lcov.info',
    '--html=html',
  );
  assert.match(output, /^Tests: 2 passed, 0 failed$/m);
  assert.match(fs.readFileSync(path.join(folder, 'lcov.info'), 'utf8'), /SF:src\/double\.cjs\n[\s\S]*DA:2,1\n/);
  assert.equal(call(folder, process.execPath, 'api.cjs').trim().split('\n').at(-1), '2');
  const compiler = path.join(repository, 'node_modules/typescript/bin/tsc');
  call(
    folder,
    process.execPath,
    compiler,
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    'types/imported.mts',
    'types/required.cts',
  );
  console.log(`From ${name}: it runs a suite with coverage, and its types, import and require work.`);
}

const [{ filename, files }] = JSON.parse(call(repository, 'npm', 'pack', '--json', '--pack-destination', scratch));
const needless = files
  .map((file) => file.path)
  .filter((file) => !/^(bin\/|dist\/|docs\/.*\.(md|svg|png)$|package\.json$|README\.md$|LICENSE$)/.test(file));
assert.deepEqual(needless, []);
assert.ok(
  files.some((file) => file.path === 'docs/runners/jest.md'),
  'The package lacks the manual.',
);
tryOut('tarball', path.join(scratch, filename));
tryOut('git', `git+${pathToFileURL(repository)}`);
