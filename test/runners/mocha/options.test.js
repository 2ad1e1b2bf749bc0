import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseArgs } from '#src/runners/mocha/args.js';
import { MochaOptions } from '#src/runners/mocha/options.js';
import { esModule } from '../../support/sources.js';
import { mochaProject, testsOf } from './project.js';

const optionsOf = (line, major = 12) => new MochaOptions([parseArgs(line.split(' '), major)], []);
const listed = async (box, ...args) =>
  (await box.start(['list', '--sort=name', ...args]).ended).stdout.trim().split('\n');

test('arguments are read as Mocha reads them', () => {
  const options = optionsOf(
    '-r a,b --require=c -t 5s --no-bail --checkLeaks test/{x,y}.js --exit false --retries -1 z',
  );
  assert.deepEqual(options.list('require'), ['a', 'b', 'c']);
  assert.deepEqual(options.list('spec'), ['test/{x,y}.js', 'z']);
  const { timeout, bail, checkLeaks, exit, retries } = options.forConstructor();
  assert.deepEqual([timeout, bail, checkLeaks, exit, retries], ['5s', false, true, false, '-1']);
  assert.deepEqual(optionsOf('--stage ci', 11).list('spec'), []);
  assert.deepEqual(optionsOf('--stage ci', 12).list('spec'), ['ci']);
});

test(`Node's flags are told from Mocha's`, () => {
  const options = optionsOf('-n expose-gc --import tsx --no-warnings --v8-stack-size=99 --inspect --watch -r env test');
  assert.deepEqual(options.nodeFlags(), ['--expose-gc', '--import=tsx', '--no-warnings', '--stack-size=99']);
  assert.deepEqual(options.list('spec'), ['test']);
});

test('options that contradict each other are bad usage', () => {
  assert.throws(() => optionsOf('--grep'), /--grep needs a value/);
  assert.throws(() => optionsOf('-g a -f b').forConstructor(), /exclude each other/);
  assert.throws(() => optionsOf('--invert').forConstructor(), /nothing to invert/);
  assert.throws(() => optionsOf('--grep (').forConstructor(), /Invalid regular expression/);
});

test('every form of config names the files', async (t) => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
  const configs = {
    '.mocharc.yml': utf16('# ours\r\nspec:\r\n  - checks/*.js\r\n'),
    '.mocharc.jsonc': '\ufeff{ /* ours */ "spec": "checks/**/a.js" } // all',
    '.mocharc.cjs': `module.exports = { spec: [process.env.FOLDER ?? 'checks'] };`,
    '.mocharc.mjs': `export default { spec: 'checks/a' };`,
    'package.json': { mocha: { spec: 'checks', recursive: true, ignore: 'checks/deep/**' } },
  };
  for (const [name, config] of Object.entries(configs)) {
    const box = mochaProject(t, { [name]: config, 'checks/a.js': '', 'checks/deep/b.js': '', 'test/c.js': '' });
    assert.deepEqual(await listed(box), ['checks/a.js'], name);
  }
});

test('with no spec, the files are those directly in test/, by their extension', async (t) => {
  const names = ['a.js', 'b.mjs', 'c.ts', '.hidden.js', 'deep/d.js'];
  const box = mochaProject(t, Object.fromEntries(names.map((name) => [`test/${name}`, ''])));
  assert.deepEqual(await listed(box), ['test/a.js', 'test/b.mjs']);
  assert.deepEqual(await listed(box, '--', '--recursive', '--extension', 'js,ts'), [
    'test/a.js',
    'test/c.ts',
    'test/deep/d.js',
  ]);
});

test('a config that is broken, and a file that is missing, are bad usage', async (t) => {
  const box = mochaProject(t, { 'test/a.js': '', 'bad.yml': 'spec: [', 'bad.cjs': `throw new Error('no luck');` });
  await box.refuses(['--', '--config=bad.yml'], /bad\.yml can't be read/);
  await box.refuses(['--', '--config=bad.cjs'], /bad\.cjs can't be read: no luck/);
  await box.refuses(['--', '--file=absent.js'], /absent\.js, which does not exist/);
  await box.refuses(['--', '--require=absent'], /could not start: Cannot find .*'absent'/);
  await box.refuses(['--', '--jobs=2'], /--parallel=N/);
});

test('the script, the config, preloads and the bootstrap all reach the tests', async (t) => {
  const box = mochaProject(t, {
    'package.json': {
      scripts: { test: 'mocha -R spec -r ./env --file first.js -n expose-gc --ui tdd --stage=ci checks/' },
    },
    '.mocharc.js': `process.env.FROM_CONFIG = 'yes'; module.exports = { grep: /WANTED/i, timeout: 0, jobs: 1 };`,
    'env.js': `globalThis.order = ['require'];`,
    'boot.mjs': `await 0; order.push('bootstrap');`,
    'first.js': `order.push('file');`,
    'checks/a.js': `suite('a', () => {
      test('wanted', () => trace([order, typeof gc, process.env.FROM_CONFIG, process.env.MOCHA_WORKER_ID, process.argv.at(-2)]));
      test('other', () => assert.fail());
    });`,
    'checks/b.js': `test('wanted too', () => trace(process.env.PIPELINE_COUNT));`,
  });
  const { files } = await box.run(['--bootstrap=boot.mjs', '--sort=name']);
  assert.deepEqual(Object.values(files).map(testsOf), [['a > wanted: passed'], ['wanted too: passed']]);
  assert.deepEqual(box.traces(), [[['require', 'bootstrap', 'file'], 'function', 'yes', '0', '--stage=ci'], '1']);
});

test('ES modules and TypeScript load as they do under Mocha', async (t) => {
  const files = {
    '.mocharc.json': { import: 'tsx', extension: ['ts', 'mjs'] },
    'src/sum.ts': 'export const sum = (a: number, b: number): number => a + b;',
    'test/a.ts': esModule(
      `import { sum } from '../src/sum.js'; it('adds', () => assert.equal(sum(1, 2) as number, 3));`,
    ),
    'test/b.mjs': esModule(
      `import { it } from 'mocha'; await delay(1); it('waits', () => assert.ok(import.meta.url));`,
    ),
  };
  const { report } = await mochaProject(t, files, ['tsx']).run(['--parallel=1']);
  assert.deepEqual(report.files.map(testsOf), [['adds: passed'], ['waits: passed']]);
});

test('each UI keeps the tests of a file to that file', async (t) => {
  const uis = {
    qunit: [`suite('one'); test('a', () => {});`, `test('b', () => {});`],
    exports: [`exports.one = { a() {} };`, `exports.b = () => {};`],
  };
  for (const [ui, [a, b]] of Object.entries(uis)) {
    const { report } = await mochaProject(t, { 'test/a.js': a, 'test/b.js': b }).run([
      '--parallel=1',
      '--sort=name',
      '--',
      `--ui=${ui}`,
    ]);
    assert.deepEqual(report.files.map(testsOf), [['one > a: passed'], ['b: passed']], ui);
  }
});
