import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { sandbox } from './support/sandbox.js';
import { FAILING, PASSING } from './support/sources.js';

function printed(box, name, source, env) {
  box.write({ [name]: source });
  return JSON.parse(execFileSync(process.execPath, [name], { cwd: box.root, env: box.env(env), encoding: 'utf8' }));
}

const NAMES = ['EnvVariables', 'defineConfig', 'forbids', 'pipelineNumber', 'requires', 'run'];

test('import and require give the same names, and load one file', (t) => {
  const box = sandbox(t);
  const show = (more) => `console.log(JSON.stringify([Object.keys(api).sort(), api.pipelineNumber(), ${more}]));`;
  const imported = printed(box, 'a.mjs', `import * as api from 'paralane'; ${show('')}`, { PIPELINE_NUMBER: '3' });
  assert.deepEqual(imported, [NAMES, 3]);
  const source = `const api = require('paralane'); ${show('Object.keys(require.cache).length - 1')}`;
  assert.deepEqual(printed(box, 'a.cjs', source, { PIPELINE_NUMBER: '' }), [NAMES, 1, 1]);
});

test('run() resolves to the report in silence, rejects bad usage, and lets the process end', (t) => {
  const box = sandbox(t, {
    'app/paralane.config.mjs': `import { defineConfig } from 'paralane'; export default defineConfig({ parallel: 1 });`,
    'app/a.test.js': PASSING,
    'app/b.test.js': FAILING,
    'app/other.test.js': FAILING,
  });
  const source = `import { run } from 'paralane';
    const { exitCode, files } = await run({ cwd: 'app', filters: ['a.test', 'b.test'] });
    const error = await run({ paralel: 2 }).catch(({ name, hint }) => [name, hint]);
    console.log(JSON.stringify([exitCode, files.map((file) => file.outcome), error]));`;
  assert.deepEqual(printed(box, 'drive.mjs', source), [
    1,
    ['passed', 'failed'],
    ['UsageError', 'Did you mean "parallel"?'],
  ]);
});
