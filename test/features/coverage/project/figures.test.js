// With no option of paralane's, the figures are those of the project's own tool.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { transformSync } from 'esbuild';
import { sandbox } from '../../../support/sandbox.js';
import { nodeTest } from '../../../support/sources.js';
import { lineHits, returns, SIGN, SIGN_ESM } from '../support.js';

const totals = (lcov) =>
  lcov
    .match(/^(?:SF|[LF]N?[FH]|BR[FH]):.*/gm)
    .join(' ')
    .split('SF:')
    .map((file) => file.trim().split(' ').sort())
    .sort();
const build = (format, name = 'sign') =>
  transformSync(SIGN_ESM, { loader: 'ts', format, sourcefile: `../src/${name}.ts`, sourcemap: 'inline' }).code;

test("node:test: Node's own figures, in the report that the script asks for", async (t) => {
  const flags = [
    '--test',
    '--experimental-test-coverage',
    '--test-reporter=lcov',
    '--test-reporter-destination=lcov.info',
  ];
  const box = sandbox(t, {
    'package.json': { scripts: { test: `node ${flags.join(' ')}` } },
    'src/sign.js': `${SIGN}\n// A remark.\nexports.both = (a, b) =>\n  a ? b : 0;\n`,
    ...Object.fromEntries([1, -1].map((n) => [`test/${n}.test.js`, `require('../src/sign.js').sign(${n});\n`])),
  });
  assert.equal(spawnSync(process.execPath, flags, { cwd: box.root, env: box.env() }).status, 0);
  const expected = totals(box.read('lcov.info'));
  box.write({ 'lcov.info': '' });
  await box.run(['--whole-script']);
  assert.deepEqual(totals(box.read('lcov.info')), expected);
});

test("nyc: Istanbul's counters, through source maps and in subprocesses, and a plain run names the threshold", async (t) => {
  const files = {
    'package.json': { scripts: { test: 'nyc --check-coverage --lines=0 --branches=100 node --test' } },
    'node_modules/nyc/package.json': { name: 'nyc', version: '17.0.0' },
    'src/sign.ts': SIGN_ESM,
    'dist/sign.js': build('cjs'),
    'src/pick.js': 'module.exports = (a = 1) => a;\n',
    'test/a.test.js': nodeTest(`require('../dist/sign.js').sign(1); require('../src/pick.js')(2);
      require('node:child_process').execFileSync(process.execPath, ['-e', 'require("./dist/sign.js").sign(0)']);`),
  };
  const box = sandbox(t, files, ['istanbul-lib-instrument', 'istanbul-lib-source-maps', 'istanbul-lib-coverage']);
  const { output } = await box.run(['coverage', '--lcov=lcov.info', '--raw=raw.json'], { exit: 1 });
  assert.match(output, /Coverage of branches is .* that the project sets for nyc/);
  assert.deepEqual(returns(lineHits(box.read('lcov.info'))['src/sign.ts']), [1, 0, 1, 0]);
  // V8 has no counter for a default value.
  assert.deepEqual(JSON.parse(box.read('raw.json'))[box.path('src/pick.js')].b, { 0: [0] });
  assert.deepEqual((await box.run()).report.leftOut, ['the coverage thresholds of nyc']);
});

test('c8: a branch that ran in either build of a source is covered, and --all counts as c8 does', async (t) => {
  const box = sandbox(t, {
    'package.json': { scripts: { test: 'c8 --all --exclude=test --exclude=src/*.ts node --test' } },
    'src/sign.ts': SIGN_ESM,
    'src/unloaded.js': SIGN,
    'src/generated.ts': SIGN_ESM,
    'dist/generated.js': build('cjs', 'generated'),
    'dist/sign.cjs': build('cjs'),
    'dist/sign.mjs': build('esm'),
    'test/a.test.js': `require('../dist/sign.cjs').sign(1);`,
    'test/b.test.mjs': `import { sign } from '../dist/sign.mjs'; sign(-1); sign(0);`,
  });
  await box.run(['coverage', '--raw=raw.json', '--exclude=src/generated.ts']);
  const maps = JSON.parse(box.read('raw.json'));
  assert.deepEqual(
    Object.keys(maps),
    ['src/sign.ts', 'src/unloaded.js'].map((name) => box.path(name)),
  );
  assert.ok(Object.values(maps[box.path('src/sign.ts')].b).flat().every(Boolean));
  const { f, b } = maps[box.path('src/unloaded.js')];
  assert.deepEqual([f, b], [{ 0: 0 }, { 0: [0] }]);
});
