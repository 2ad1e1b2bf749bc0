import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../../support/sandbox.js';
import { commonJs, nodeTest } from '../../../support/sources.js';

const ONCE = `let kept; module.exports = (file) => (kept ??= require('node:fs').readFileSync(file));`;

const SOURCES = {
  'boot.js': `require('./src/booted.js');`,
  'src/booted.js': '',
  'src/middle.js': `require('./leaf');`,
  'src/leaf.js': '',
  'src/lazy.js': ONCE,
  'src/modern.mjs': `import './deep.mjs';`,
  'src/deep.mjs': '',
  'src/plugin.js': '',
  'src/plugin.mjs': '',
  'node_modules/importer/index.js': 'module.exports = (file) => import(file);',
  'node_modules/memo/index.js': ONCE,
  'node_modules/host/index.js': 'let kept; module.exports = (file) => (kept ??= [require(file)]);',
  'data/own': '',
  'data/lazy': '',
  'data/memo': '',
};

/** In the order in which they run. The second of each pair finds everything loaded. */
const BODIES = {
  a: `fs.readFileSync('data/own');`,
  b1: `require('../src/middle'); require('../src/lazy')('data/lazy');`,
  c: '',
  b2: `require('../src/middle'); require('../src/lazy')('data/lazy');`,
  d1: `await import('../src/modern.mjs');`,
  d2: `await import('../src/modern.mjs');`,
  e1: `require('memo')('data/memo'); require('host')(process.cwd() + '/src/plugin.js');`,
  e2: `require('memo')('data/memo'); require('host')(process.cwd() + '/src/plugin.js');`,
  f1: `await require('importer')(process.cwd() + '/src/plugin.mjs');`,
  f2: `await require('importer')(process.cwd() + '/src/plugin.mjs');`,
};

const AFFECTED = {
  'data/own': ['a'],
  'src/leaf.js': ['b1', 'b2'],
  'src/leaf': ['b1', 'b2'],
  'data/lazy': ['b1', 'b2'],
  'data/memo': ['e1', 'e2', 'f1', 'f2'],
  'src/plugin.js': ['e1', 'e2', 'f1', 'f2'],
  'src/plugin.mjs': ['f1', 'f2'],
  'src/deep.mjs': ['d1', 'd2'],
  'src/booted.js': Object.keys(BODIES).sort(),
};

const RUNNERS = {
  node: (body) => nodeTest(`test('it', async () => { ${body} });`),
  mocha: (body) => commonJs(`it('it', async () => { ${body} });`),
};

for (const [runner, wrap] of Object.entries(RUNNERS)) {
  test(`under ${runner}, a file inherits what stays loaded for it, and little else`, async (t) => {
    const tests = Object.entries(BODIES).map(([name, body], at) => [`test/${at}-${name}.js`, wrap(body)]);
    const config = { runner, bootstrap: 'boot.js', chunkSize: 'auto', parallel: 1, sort: 'name' };
    const files = { ...SOURCES, ...Object.fromEntries(tests), 'paralane.config.json': config };
    const box = sandbox(t, files, runner === 'mocha' ? ['mocha'] : []);
    box.git('init');
    box.git('add', '.');
    box.git('commit', '-m', 'Start');
    const { stdout } = await box.run(['--debug']);
    assert.match(stdout, /after 10 files/);

    for (const [file, expected] of Object.entries(AFFECTED)) {
      box.write({ [file]: '// edited' });
      const { stdout: listed } = await box.start(['list', '--changed']).ended;
      assert.deepEqual([...listed.matchAll(/-(\w+)\.js/g)].map(([, name]) => name).sort(), expected, file);
      box.git('reset', '--hard');
      box.git('clean', '-f');
    }
  });
}
