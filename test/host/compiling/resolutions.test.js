import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';

/** A package with enough modules for their places to be passed on, and one that depends on a condition. */
const installedIn = (folder) => ({
  [`${folder}/outer/index.js`]: `for (const i of '012345') require('./' + i); module.exports = require('inner');`,
  ...Object.fromEntries([...'012345'].map((i) => [`${folder}/outer/${i}.js`, ''])),
  [`${folder}/inner/package.json`]: { exports: { special: './special.js', default: './plain.js' } },
  [`${folder}/inner/special.js`]: `module.exports = 'special';`,
  [`${folder}/inner/plain.js`]: `module.exports = 'plain';`,
});

test('a process with other conditions finds its own modules', async (t) => {
  const suites = {
    plain: { include: ['test/*.js'] },
    special: { include: ['test/*.js'], passThrough: ['--conditions=special'] },
  };
  const body = nodeTest(`test('loads', () => trace(require('outer')));`);
  const box = sandbox(t, {
    ...installedIn('node_modules'),
    'paralane.config.json': { suites },
    'test/a.js': body,
    'test/b.js': body,
  });
  await box.run(['--parallel=1', '--sort=name']);
  assert.deepEqual(box.traces(), ['plain', 'special', 'plain', 'special']);
});

test('packages in a fixture may change between files', async (t) => {
  const load = `trace(require('../fixture/node_modules/outer'));`;
  const box = sandbox(t, {
    ...installedIn('fixture/node_modules'),
    'test/a.js': nodeTest(
      `${load} fs.writeFileSync('fixture/node_modules/inner/package.json', '{"main":"special.js"}');`,
    ),
    'test/b.js': nodeTest(load),
  });
  await box.run(['--parallel=1', '--sort=name']);
  assert.deepEqual(box.traces(), ['plain', 'special']);
});

test("a package's relative requests find what Node would find", async (t) => {
  const requests = ['./both', './folder', './data', './link', './linked/file', './folder/'];
  const box = sandbox(t, {
    'node_modules/pack/index.js': `module.exports = ${JSON.stringify(requests)}.map((request) => require.resolve(request));`,
    ...Object.fromEntries(
      ['both.js', 'both/index.js', 'folder/index.js', 'folder/file.js', 'data.json'].map((name) => [
        `node_modules/pack/${name}`,
        '1',
      ]),
    ),
    'test/a.js': nodeTest(`trace(require('pack'));`),
  });
  fs.symlinkSync('both.js', box.path('node_modules/pack/link.js'));
  fs.symlinkSync('folder', box.path('node_modules/pack/linked'));
  await box.run();
  assert.deepEqual(box.traces(), [
    requests.map((request) => createRequire(box.path('node_modules/pack/index.js')).resolve(request)),
  ]);
});
