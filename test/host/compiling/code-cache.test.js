import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, numbered } from '../../support/sources.js';

const LONG = `\n// ${'padding '.repeat(100)}\n`;
/** Less that of paralane's own probe, which every process loads. */
const cacheFiles = (box) =>
  fs
    .readdirSync(box.path('.paralane/code'))
    .map((name) => box.path(`.paralane/code/${name}`))
    .filter((file) => !fs.readFileSync(file).includes('startProbe'));

test('an edit of the same length is seen, and damaged code is ignored', async (t) => {
  const box = sandbox(t, numbered(1, nodeTest(`test('reads', () => trace(require('../value.js')()));`)));
  for (const value of [1, 2]) {
    box.write({ 'value.js': `module.exports = () => ${value};${LONG}` });
    await box.run();
  }
  const [file, ...others] = cacheFiles(box);
  fs.writeFileSync(file, fs.readFileSync(file).fill(0xff, 60));
  await box.run();
  assert.deepEqual([box.traces(), others], [[1, 2, 2], []]);
});

test('a module from the cache is the module that Node would have made', async (t) => {
  const box = sandbox(t, {
    'facts.js': `exports.place = () => /facts\\.js:\\d+:\\d+/.exec(new Error().stack)[0];
      exports.self = this === exports && module.parent === require.main && require.resolve('./sloppy') === __dirname + '/sloppy.js';${LONG}`,
    'evaluate.js': `module.exports = (text) => new Function(text)();${LONG}`,
    'sloppy.js': `#!/usr/bin/env node\nexports.mode = (function () { return this; })() ? 'sloppy' : 'strict'; return;${LONG}`,
    'imports.js': `module.exports = () => import('./detected.js');${LONG}`,
    'detected.js': `export const kind = 'module';${LONG}`,
    'unbalanced.js': `exports.a = 1; }); (function () { exports.b = 2;${LONG}`,
    'broken.js': `\nconst = 1;${LONG}`,
    ...numbered(
      3,
      nodeTest(`test('facts', async () => {
      const { place, self } = require('../facts.js');
      assert.deepEqual([place(), self, require('../sloppy.js').mode], ['facts.js:1:48', true, 'sloppy']);
      assert.ok((await require('../evaluate.js')('return import("node:path")')).join);
      assert.deepEqual([(await require('../imports.js')()).kind, require('../detected.js').kind], ['module', 'module']);
      assert.throws(() => require('../unbalanced.js'), SyntaxError);
      assert.throws(() => require('../broken.js'), { stack: /broken\\.js:2/ });
    });`),
    ),
  });
  await box.run(['--chunk-size=2', '--parallel=1', '--fail-on-flaky']);
  assert.equal(cacheFiles(box).length, 1);
});

test('an import() on a line that begins like a comment still works in the next process', async (t) => {
  const padding = `\n// ${'x'.repeat(700)}`;
  const box = sandbox(t, {
    'one.mjs': 'export default 1;',
    'typed.js': `/** @type {Function} */ exports.load = () => import('./one.mjs');${padding}`,
    'product.js': `exports.load = async () => 2\n  * (await import('./one.mjs')).default;${padding}`,
    ...numbered(2, nodeTest(`for (const name of ['typed', 'product']) test(name, require('../' + name).load);`)),
  });
  assert.equal((await box.run(['--parallel=1'])).report.counts.passed, 4);
});
