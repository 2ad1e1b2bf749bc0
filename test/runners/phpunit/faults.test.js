// @requires-command phpunit
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { PASSES, PROJECT, testFiles } from './sources.js';

const culprit = (body) => `${PASSES} function testCulprit() { ${body} $this->assertTrue(true); }`;

const CRASHES = {
  Memory: culprit(`ini_set('memory_limit', '32M'); for ($all = [];;) $all[] = str_repeat('x', 999);`),
  Segfault: culprit('posix_kill(getmypid(), 11);'),
  Fatal: culprit(`eval('function strlen() {}');`),
  Die: culprit(`die('last words');`),
};
const HARMLESS = {
  Fork: culprit('if (pcntl_fork() === 0) exit(0); pcntl_wait($status);'),
  ExitInHook: `${PASSES} static function tearDownAfterClass(): void { exit(0); }`,
  Handler: culprit('set_error_handler(fn () => true);'),
  Locale: culprit(`ini_set('serialize_precision', '3'); chdir('/'); putenv('PIPELINE_NUMBER');`),
  Nested: culprit(`$this->assertFalse(getenv('PARALANE_RECORDS'));`),
};

for (const chunkSize of [1, 'auto']) {
  test(`chunk size ${chunkSize}: a fatal error, a segfault or a late error costs one file`, async (t) => {
    const box = sandbox(t, {
      ...PROJECT,
      ...testFiles({
        ...CRASHES,
        ...HARMLESS,
        Late: culprit(`register_shutdown_function(function () { throw new Exception('too late'); });`),
        Syntax: 'function testIt( {',
        Z: PASSES,
      }),
    });
    const { files, output } = await box.run([`--chunk-size=${chunkSize}`, '--parallel=1', '--sort=name'], { exit: 1 });
    const file = (name) => files[`tests/${name}Test.php`];

    for (const name of Object.keys(CRASHES)) {
      assert.equal(file(name).outcome, 'crashed', name);
      assert.match(file(name).reason, /testCulprit/);
      assert.deepEqual(
        file(name).tests.map((one) => one.outcome),
        ['passed', 'failed'],
      );
    }
    for (const name of [...Object.keys(HARMLESS), 'Z'])
      assert.equal(file(name).outcome, 'passed', `${name}\n${output}`);
    assert.equal(file('Fork').tests.length, 2);
    assert.equal(file('Late').outcome, 'failed');
    assert.equal(file('Syntax').outcome, 'failed');
    for (const shown of [/memory size/, /SIGSEGV/, /Cannot redeclare/, /last words/, /too late/, /syntax error/]) {
      assert.match(output, shown);
    }
  });
}

test('each file of a shared process starts from the state after the bootstrap', async (t) => {
  const looks = `trace([getmypid(), getenv('DIRT'), $_SERVER['DIRT'] ?? 0, $_ENV['DIRT'] ?? 0, $GLOBALS['dirt'] ?? 0,
    ini_get('precision'), date_default_timezone_get(), umask(), getcwd()]);`;
  const soils = `putenv('DIRT=1'); $_SERVER['DIRT'] = $_ENV['DIRT'] = $GLOBALS['dirt'] = 1;
    ini_set('precision', '3'); date_default_timezone_set('Asia/Tokyo'); umask(0777);`;
  const body = `function testIt() { ${looks} ${soils} $this->assertTrue(true); } static function tearDownAfterClass(): void { chdir('/'); }`;
  const box = sandbox(t, { ...PROJECT, ...testFiles({ A: body, B: body }) });
  await box.run(['--chunk-size=auto', '--parallel=1']);
  const [first, second] = box.traces();
  assert.deepEqual(second, first);
});

test('two files that declare the same name both pass, one of them alone', async (t) => {
  const file = [PASSES, { top: 'function helper() {}' }];
  const box = sandbox(t, { ...PROJECT, ...testFiles({ A: file, B: file }) });
  const { report } = await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name']);
  assert.deepEqual(
    report.files.map(({ rerunAlone }) => rerunAlone),
    [false, true],
  );
});

test('a process that outlives its tests is ended, and a bootstrap that throws is no pass', async (t) => {
  const box = sandbox(t, { ...PROJECT, ...testFiles({ A: culprit('register_shutdown_function("sleep", 600);') }) });
  assert.match((await box.run(['--leak-timeout=100ms'])).output, /outlived its tests/);
  box.write({ 'bootstrap.php': `<?php throw new Exception('no database');` });
  assert.match((await box.run([], { exit: 1 })).output, /no database/);
});
