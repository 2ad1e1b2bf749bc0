// Coverage that is short says so, and fails the run.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, PASSING } from '../../support/sources.js';
import { lineHits, returns, SIGN } from './support.js';

const calls = (n, rest = '') => nodeTest(`test('signs', () => { require('../src/sign.js').sign(${n}); ${rest} });`);

test('a killed file is named, an exit keeps its coverage, and a retried file counts once', async (t) => {
  const box = sandbox(t, {
    'src/sign.js': SIGN,
    'test/exits.test.js': calls(1, 'process.exit(0);'),
    'test/killed.test.js': calls(-1, `process.kill(process.pid, 'SIGKILL');`),
    'test/retried.test.js': calls(0, `if (!fs.existsSync('tried')) { fs.writeFileSync('tried', ''); assert.fail(); }`),
    'test/skipped.test.js': `// @requires-package absent\n${PASSING}`,
  });
  const { output } = await box.run(['coverage', '--lcov=lcov.info', '--retries=1'], { exit: 1 });
  assert.match(output, /incomplete: 1 test file ended without handing it over \(test\/killed\.test\.js\)/);
  assert.deepEqual(returns(lineHits(box.read('lcov.info'))['src/sign.js']), [1, 0, 1, 0]);
});

test('coverage of no file is an error', async (t) => {
  const box = sandbox(t, { 'src/sign.js': SIGN, 'test/a.test.js': calls(1) });
  const { output } = await box.run(['coverage', '--include=nothing/**', '--text', '--lines=0'], { exit: 1 });
  assert.match(output, /no coverage: no source that the tests loaded matches nothing\/\*\*/);
});

test('thresholds hold for the total, for each file, and by glob', async (t) => {
  const thresholds = { 'src/sign.js': { functions: 51 }, src: { perFile: true, lines: 50 }, 'gone/**': { lines: 1 } };
  const box = sandbox(t, {
    'paralane.config.json': { coverage: { thresholds } },
    'src/sign.js': SIGN,
    'src/whole.js': 'exports.a = 1;\n'.repeat(3),
    'test/a.test.js': calls(1, `require('../src/whole.js');`),
  });
  const { output } = await box.run(['coverage', '--text-summary', '--lines=60', '--branches=25.01'], { exit: 1 });
  assert.deepEqual(output.match(/(?:Coverage of|No covered) .*/g), [
    'Coverage of branches is 25% (1 of 4), below the threshold of 25.01%.',
    'Coverage of functions in src/sign.js is 50% (1 of 2), below the threshold of 51%.',
    'Coverage of lines in src/sign.js is 42.85% (3 of 7), below the threshold of 50%.',
    'No covered file matches gone/**, which has a coverage threshold.',
  ]);
});

test('the figures are the same however a run is split', async (t) => {
  const box = sandbox(t, {
    'src/sign.js': SIGN,
    'src/once.mjs': 'let calls = 0;\nexport const isFirst = () => (calls++ ? false : true);\n',
    ...Object.fromEntries(
      [1, -1, 0, 2].map((n) => [
        `test/${n}.test.js`,
        calls(n, `return import('../src/once.mjs').then((once) => once.isFirst());`),
      ]),
    ),
  });
  const maps = [];
  for (const split of [
    ['--parallel=2'],
    ['--parallel=1', '--chunk-size=auto'],
    ['--chunk-size=2', '--sort=random', '--seed=3'],
  ]) {
    await box.run(['coverage', '--raw=raw.json', ...split]);
    maps.push(JSON.parse(box.read('raw.json')));
  }
  assert.deepEqual(maps[0][box.path('src/once.mjs')].b, { 0: [0, 4] });
  assert.deepEqual(maps[1], maps[0]);
  assert.deepEqual(maps[2], maps[0]);
});
