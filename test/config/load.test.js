import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { loadConfig, schemaOf } from '#src/cli/registry.js';
import { REPOSITORY, sandbox } from '../support/sandbox.js';

const JSON_FILE = 'paralane.config.json';
const load = (t, files, options = {}) => loadConfig(options, sandbox(t, files).root);

test('needs no config, and is frozen', async (t) => {
  const config = await load(t, {});
  const { parallel, sort, repeat, retries, timeoutMs, leakTimeoutMs, bail, coverage, unmet } = config;
  assert.deepEqual(
    [parallel, sort, repeat, retries, timeoutMs, leakTimeoutMs, bail, coverage, unmet.package],
    ['auto', 'longest', 1, 0, 300_000, 5000, undefined, undefined, 'skip'],
  );
  assert.throws(() => config.filters.push('more'), TypeError);
});

const TEXT = '{\r\n  "testSuffix": "ü.js"\r\n}\r\n';
for (const [form, files] of Object.entries({
  'a key of package.json': { 'package.json': { paralane: { testSuffix: 'ü.js' } } },
  CommonJS: { 'paralane.config.js': `module.exports = { testSuffix: 'ü.js' };` },
  'an ES module': { 'paralane.config.mjs': `export default await { testSuffix: 'ü.js' };` },
  'JSON with a BOM': { [JSON_FILE]: `\ufeff${TEXT}` },
  'UTF-16': { [JSON_FILE]: Buffer.from(`\ufeff${TEXT}`, 'utf16le') },
  'big-endian UTF-16 with no BOM': { [JSON_FILE]: Buffer.from(TEXT, 'utf16le').swap16() },
})) {
  test(`reads ${form}`, async (t) => assert.deepEqual((await load(t, files)).testSuffix, ['ü.js']));
}

test('finds the config upward, and reads each path from where it was written', async (t) => {
  const box = sandbox(t, { [JSON_FILE]: { junit: 'a.xml' }, 'test/esm/package.json': { type: 'module' } });
  const config = await loadConfig({ json: 'b.json' }, box.path('test/esm'));
  assert.deepEqual(
    [config.root, config.junit, config.json],
    ['.', 'a.xml', 'test/esm/b.json'].map((name) => box.path(name)),
  );
});

test('a package with a test script of its own is a project of its own', async (t) => {
  const box = sandbox(t, { [JSON_FILE]: { parallel: 7 }, 'packages/a/package.json': { scripts: { test: 'jest' } } });
  const config = await loadConfig({}, box.path('packages/a'));
  assert.deepEqual([config.root, config.parallel], [box.path('packages/a'), 'auto']);
});

test('-c takes a file, a folder or a phpunit.xml', async (t) => {
  const box = sandbox(t, { 'ci.json': { parallel: 3 }, 'composer.json': {}, 'app/phpunit.xml': '' });
  const named = (configuration) => loadConfig({ configuration }, box.home);
  assert.equal((await named('project/ci.json')).parallel, 3);
  assert.equal((await named('project')).root, box.root);
  const { root, runner, phpunitFile } = await named('project/app/phpunit.xml');
  assert.deepEqual([root, runner, phpunitFile], [box.root, 'phpunit', box.path('app/phpunit.xml')]);
  await assert.rejects(named('absent'), /absent does not exist/);
});

test('the command line wins', async (t) => {
  const file = {
    parallel: 2,
    bail: 3,
    cache: true,
    excludeGroup: ['slow', 'network'],
    unmet: { class: 'fail' },
    suites: { a: { chunkSize: 1, runner: 'jest' }, b: { runner: 'mocha' } },
    coverage: { lines: 50, lcov: 'lcov.info' },
  };
  const call = {
    parallel: '4',
    bail: '0',
    cache: 'false',
    group: 'slow',
    unmet: 'skip',
    chunkSize: 'auto',
    runner: 'jest',
  };
  const config = await load(t, { [JSON_FILE]: file }, { ...call, coverage: { 100: true } });
  assert.deepEqual(
    [config.parallel, config.bail, config.cache, config.excludeGroup, config.unmet.class, config.coverage.lines],
    [4, undefined, false, ['network'], 'skip', 100],
  );
  assert.deepEqual(
    config.suites.map(({ name, chunkSize }) => [name, chunkSize]),
    [['a', 'auto']],
  );
  assert.equal((await load(t, { [JSON_FILE]: file })).coverage, undefined);
});

test('--fast stands for three options, and one beside it wins', async (t) => {
  const speedOf = async (file, call) => {
    const { chunkSize, keepDependencies, split } = await load(t, { [JSON_FILE]: file }, call);
    return [chunkSize, keepDependencies, split];
  };
  assert.deepEqual(await speedOf({ chunkSize: 2 }, { fast: true }), ['auto', true, true]);
  assert.deepEqual(await speedOf({ fast: true }, { chunkSize: '1', split: '2s' }), [1, true, 2000]);
  assert.deepEqual(await speedOf({ fast: true, keepDependencies: false }, {}), ['auto', false, true]);
  assert.deepEqual(await speedOf({ fast: true }, { fast: 'false' }), [undefined, false, false]);
});

test('a random order always has a seed, and a seed asks for one', async (t) => {
  assert.ok(Number.isInteger((await load(t, {}, { sort: 'random' })).seed));
  assert.equal((await load(t, {}, { seed: 0 })).sort, 'random');
});

for (const [what, content, message, hint] of [
  ['broken JSON', '{\n  "parallel": 2,\n}', /config\.json:3:1 is not valid JSON/, /trailing commas/],
  ['an empty file', '', /ends too early/, /JSON/],
  ['a list', '[]', /must hold a JSON object/, /\{\}/],
  ['a code page', Buffer.from(TEXT, 'latin1'), /config\.json:2 .*unknown encoding/, /UTF-8/],
  ['a misspelt key', { chunksize: 2 }, /"chunksize" in paralane\.config\.json/, /"chunkSize"/],
  ['a misspelt inner key', { suites: { a: { inclde: [] } } }, /"suites\.a\.inclde"/, /"include"/],
  ['a misplaced key', { lines: 90 }, /"lines"/, /under "coverage"/],
  ['a key of every object', '{ "__proto__": {} }', /"__proto__"/, /manual/],
  ['a misspelt runner', { runner: 'moca' }, /"runner"/, /"mocha"/],
  ['a duration with no unit', { timeout: 5000 }, /"timeout".*not 5000/, /-- --timeout 5000/],
  ['a threshold past 100', { coverage: { lines: 101 } }, /"coverage\.lines"/, /help/],
  ['a broken pattern', { retryOn: ['('] }, /regular expression/, /help/],
  ['a missing bootstrap', { bootstrap: 'absent.js' }, /absent\.js does not exist/, /root/],
]) {
  test(`refuses ${what}`, (t) =>
    assert.rejects(load(t, { [JSON_FILE]: content }), { name: 'UsageError', message, hint }));
}

test('refuses a config that throws, one that exports nothing, and two at once', async (t) => {
  await assert.rejects(load(t, { 'paralane.config.js': `throw new Error('no');` }), /can't be loaded: no/);
  await assert.rejects(load(t, { 'paralane.config.mjs': 'export const parallel = 2;' }), /does not export/);
  await assert.rejects(load(t, { 'paralane.config.js': '', [JSON_FILE]: {} }), /more than one config/);
});

test('never shows the password of a bad queue URL', (t) =>
  assert.rejects(
    load(t, {}, { queue: 'http://:hunter2@host' }),
    ({ message, hint }) => !/hunter2/.test(message + hint),
  ));

test('the shipped schema is that of the checks', () => {
  const { properties, additionalProperties } = JSON.parse(fs.readFileSync(`${REPOSITORY}/dist/schema.json`, 'utf8'));
  assert.deepEqual([properties, additionalProperties], [schemaOf('file').properties, false]);
  assert.deepEqual(properties.parallel.anyOf, [{ type: 'integer', minimum: 1, maximum: 1024 }, { enum: ['auto'] }]);
});
