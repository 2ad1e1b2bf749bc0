// @requires-command phpunit
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { MAJOR, meta, PASSES, PROJECT, phpClass, phpunitXml, SIGN, testFiles } from './sources.js';

const SUITES = `
  <testsuite name="unit"><directory>tests/*/unit</directory><exclude>tests/b/unit/old</exclude></testsuite>
  <testsuite name="checks"><directory suffix="Check.php">checks</directory><file>OneTest.php</file></testsuite>
  <testsuite name="future"><directory phpVersion="99.0.0">future</directory></testsuite>`;

const listed = async (box, ...args) => {
  const { code, stdout, output } = await box.start(['list', '--sort=name', ...args]).ended;
  assert.equal(code, 0, output);
  return stdout.trim().split('\n');
};

test('phpunit.xml says which files there are, through -c as a file or a folder too', async (t) => {
  const { 'phpunit.xml': _, ...rest } = PROJECT;
  const box = sandbox(t, {
    ...rest,
    'phpunit.xml.dist': Buffer.from(`\ufeff${phpunitXml('', SUITES)}`.replaceAll('\n', '\r\n'), 'utf16le'),
    'default.xml': phpunitXml('defaultTestSuite="checks"', SUITES),
    ...testFiles({ A: PASSES }, 'tests/a é/unit'),
    ...testFiles({ Old: PASSES }, 'tests/b/unit/old'),
    ...testFiles({ Next: PASSES }, 'future'),
    ...testFiles({ One: PASSES }, '.'),
    'checks/SumCheck.php': phpClass('SumCheck', PASSES),
    'checks/Helper.php': '<?php',
  });
  const all = ['OneTest.php', 'checks/SumCheck.php', 'tests/a é/unit/ATest.php'];
  assert.deepEqual(Object.keys((await box.run(['run', '-c', '.'])).files), all);
  assert.deepEqual(await listed(box, '-c=phpunit.xml.dist', '--testsuite=checks', 'sum'), ['checks/SumCheck.php']);
  assert.deepEqual(await listed(box, '--exclude-testsuite=checks'), all.slice(2));
  assert.deepEqual(await listed(box, '-c', 'default.xml'), all.slice(0, 2));
  assert.deepEqual(await listed(box, '-c', 'default.xml', '--testsuite=unit'), all.slice(2));

  box.write({ 'package.json': { scripts: { test: 'phpunit --testdox --testsuite unit -d precision=5' } } });
  assert.deepEqual(await listed(box), all.slice(2));
});

test("Paraunit's options reach PHPUnit", async (t) => {
  const box = sandbox(t, {
    'other.php': `<?php const FROM_OTHER = 1;`,
    ...testFiles({
      A: `${meta('group', 'slow')} function testSlow() { $this->assertSame([1, '5'], [FROM_OTHER, ini_get('precision')]); }
        ${meta('group', 'db')} function testDb() { $this->assertTrue(true); }
        function testOther() { $this->fail(); }`,
      B: 'function testOther() { $this->fail(); }',
    }),
  });
  const common = [
    'run',
    '--runner=phpunit',
    '--bootstrap=other.php',
    '--pass-through=-d',
    '--pass-through=precision=5',
  ];
  const ran = async (...args) =>
    (await box.run([...common, ...args])).report.files.flatMap(({ tests }) => tests.map(({ name }) => name[1]));
  assert.deepEqual(await ran('--group=slow,db', '--chunk-size=2', '--logo'), ['testSlow', 'testDb']);
  assert.deepEqual(await ran('--exclude-group=db', '--filter=testSlow|testDb', '--no-coverage'), ['testSlow']);
});

test('requirements are about Composer packages, PHP and its classes', async (t) => {
  const pragmas = {
    Has: '@requires-package acme/log ~2.1',
    Replaced: '@requires-package acme/log-* ^2',
    Old: '@requires-package acme/log >=3,<4',
    Absent: '@requires-package acme/mail',
    Platform: '@requires-package ext-json',
    Future: '@requires-package php >=99',
    Loadable: '@requires-class Thing',
    Interface: '@requires-class \\Countable',
    Unloadable: '@requires-class Orphan',
    Forbidden: '@forbids-class Thing',
  };
  const box = sandbox(t, {
    ...PROJECT,
    'src/Thing.php': '<?php class Thing {}',
    'src/Orphan.php': '<?php class Orphan extends Nowhere {}',
    'vendor/composer/installed.json': {
      packages: [{ name: 'acme/log', version: 'v2.4.0', replace: { 'acme/log-file': 'self.version' } }],
    },
    ...testFiles(Object.fromEntries(Object.entries(pragmas).map(([name, pragma]) => [name, [PASSES, { pragma }]]))),
  });
  const { files } = await box.run(['--chunk-size=auto']);
  const passed = Object.keys(pragmas).filter((name) => files[`tests/${name}Test.php`].outcome === 'passed');
  assert.deepEqual(passed, ['Has', 'Replaced', 'Platform', 'Loadable', 'Interface']);
  assert.match(files['tests/OldTest.php'].reason, /found v2\.4\.0/);
});

test('--changed runs the files that include what was edited', async (t) => {
  const box = sandbox(t, {
    ...PROJECT,
    'src/Sign.php': SIGN,
    ...testFiles({ Apart: PASSES, Sign: `function testIt() { $this->assertSame('zero', Sign::of(0)); }` }),
  });
  box.git('init');
  box.git('add', '.');
  box.git('commit', '-m', 'start');
  await box.run();
  box.write({ 'src/Sign.php': `${SIGN}// edited\n` });
  assert.deepEqual(await listed(box, '--changed'), ['tests/SignTest.php']);
  box.write({ 'phpunit.xml': phpunitXml('failOnRisky="true"') });
  assert.equal((await listed(box, '--changed')).length, 2);
});

test('a set-up that cannot work is refused before any test', async (t) => {
  const box = sandbox(t, { ...PROJECT, ...testFiles({ A: PASSES }) });
  await box.refuses(['--', '--no-such-option'], /no-such-option/);
  await box.refuses(['--', '--log-junit', 'out.xml'], /--log-junit[\s\S]*--junit/);
  await box.refuses(['--', 'tests/ATest.php'], /is no option/);
  await box.refuses([], /needs PHP[\s\S]*PHP_BINARY/, { env: { PHP_BINARY: box.path('no-php') } });
  await box.refuses([], /composer require --dev phpunit/, { env: { PATH: box.root } });
  box.write({ 'phpunit.xml': phpunitXml('', '<testsuite name="gone"><directory>gone</directory></testsuite>') });
  await box.refuses([], /"gone" names gone, which does not exist/);
  box.write({ 'phpunit.xml': '<phpunit><testsuites>' });
  await box.refuses([], /phpunit\.xml/);
  box.write({
    'vendor/phpunit/phpunit/phpunit': '',
    'vendor/autoload.php': `<?php namespace PHPUnit\\Runner;
      class Version { static function id() { return '8.5.1'; } static function series() { return '8.5'; } }`,
  });
  await box.refuses([], /PHPUnit 8\.5\.1, and paralane needs 9\.5/);
});

test('the suites that run load their own bootstraps, as under PHPUnit', { skip: MAJOR < 12 }, async (t) => {
  const suite = (name) =>
    `<testsuite name="${name}" bootstrap="${name}.php"><directory>${name}</directory></testsuite>`;
  const box = sandbox(t, {
    ...PROJECT,
    'phpunit.xml': phpunitXml('defaultTestSuite="a"', suite('a') + suite('b')),
    'a.php': `<?php trace('a');`,
    'b.php': `<?php trace('b');`,
    ...testFiles({ A: PASSES }, 'a'),
    ...testFiles({ B: PASSES }, 'b'),
  });
  await box.run();
  await box.run(['--testsuite=b']);
  await box.run(['--testsuite=a,b', 'BTest']);
  assert.deepEqual(box.traces(), ['a', 'b', 'a', 'b']);
});

test('a file in two suites fails as it does from PHPUnit 11 on', { skip: MAJOR < 11 }, async (t) => {
  const suite = (name) => `<testsuite name="${name}"><directory>tests</directory></testsuite>`;
  const xml = phpunitXml('', suite('a') + suite('b'));
  const box = sandbox(t, { ...PROJECT, ...testFiles({ A: PASSES }), 'phpunit.xml': xml });
  assert.match((await box.run([], { exit: 1 })).output, /"a" and "b" both hold/);
  await box.run(['--testsuite=b']);
});
