// @requires-command phpunit
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { meta, PASSES, PROJECT, phpClass, phpunitXml, testFiles } from './sources.js';

const summary = (file) => file.tests.map((one) => `${one.name.at(-1)}: ${one.outcome}`);
const RISKY = 'function testNothing() {}';

for (const chunkSize of [1, 3, 'auto']) {
  test(`chunk size ${chunkSize}: every test has PHPUnit's outcome`, async (t) => {
    const box = sandbox(t, {
      ...PROJECT,
      ...testFiles({
        Cases: `static function cases() { return [[1, 1], 'off' => [1, 2]]; }
          ${meta('dataProvider', 'cases')} function testSame($a, $b) { $this->assertSame([$a], [$b]); }`,
        Aside: `function testSkipped() { $this->markTestSkipped('no network'); }
          function testIncomplete() { $this->markTestIncomplete('half done'); }
          function testDeprecated() { trigger_error('use the new way', E_USER_DEPRECATED); @trigger_error('hushed', E_USER_DEPRECATED); $this->assertTrue(true); }
          ${RISKY}`,
        BadProvider: `static function cases() { throw new LogicException('no cases today'); }
          ${meta('dataProvider', 'cases')} function testIt($a) {}`,
        BeforeClass: `static function setUpBeforeClass(): void { throw new LogicException('no fixture'); } ${PASSES}`,
        AfterClass: `static function tearDownAfterClass(): void { throw new LogicException('no clean-up'); } ${PASSES}`,
        SetUp: `function setUp(): void { $this->markTestSkipped('not here'); } ${PASSES}`,
        Caused: `function testIt() { throw new LogicException('outer', 0, new RuntimeException('inner')); }`,
        Isolated: `${meta('runInSeparateProcess')} function testIt() { $this->assertNotFalse(getenv('PIPELINE_NUMBER')); }`,
        Base: `function testMakes() { $this->assertTrue(true); return 7; }`,
        Ahead: [`function testMore() { $this->assertTrue(true); }`, { parent: 'BaseTest' }],
        Uses: `/** @depends BaseTest::testMakes */ #[PHPUnit\\Framework\\Attributes\\DependsExternal('BaseTest', 'testMakes')]
          function testGets($made) { $this->assertSame(7, $made); }`,
      }),
      'phpunit.xml': phpunitXml(
        '',
        '<testsuite name="all"><directory>tests</directory><file>tests/echo.phpt</file></testsuite>',
      ),
      'tests/echo.phpt': '--TEST--\necho\n--FILE--\n<?php echo 1 + 1;\n--EXPECT--\n2\n',
    });
    const { files, output } = await box.run([`--chunk-size=${chunkSize}`, '--parallel=1', '--sort=name'], { exit: 1 });
    const file = (name) => files[`tests/${name}Test.php`];

    assert.deepEqual(summary(file('Cases')), [
      'testSame with data set #0: passed',
      'testSame with data set "off": failed',
    ]);
    assert.deepEqual(summary(file('Aside')), [
      'testSkipped: skipped',
      'testIncomplete: todo',
      'testDeprecated: passed',
      'testNothing: passed',
    ]);
    assert.deepEqual(summary(file('SetUp')), ['testIt: skipped']);
    assert.deepEqual(summary(file('Ahead')).sort(), ['testMakes: passed', 'testMore: passed']);
    assert.deepEqual(summary(file('Base')), ['testMakes: passed']);
    assert.deepEqual(summary(file('Uses')), ['testGets: passed']);
    assert.deepEqual(summary(file('Isolated')), ['testIt: passed']);
    assert.deepEqual(summary(files['tests/echo.phpt']), ['echo.phpt: passed']);
    const failed = Object.values(files).filter(({ outcome }) => outcome !== 'passed');
    assert.deepEqual(
      failed.map(({ path }) => path.slice('tests/'.length, -'Test.php'.length)),
      ['AfterClass', 'BadProvider', 'BeforeClass', 'Cases', 'Caused'],
    );
    const shown = ['use the new way', 'did not perform any assertions', 'no cases today', 'no fixture', 'no clean-up'];
    for (const text of [...shown, 'LogicException: outer', 'RuntimeException: inner', 'CausedTest.php:5', '0 => 2']) {
      assert.ok(output.includes(text), `${text}\n${output}`);
    }
    assert.doesNotMatch(output, /hushed|adapters.phpunit/);
  });
}

test("phpunit.xml's failOn… settings fail the file that has the issue", async (t) => {
  const box = sandbox(t, {
    ...PROJECT,
    'phpunit.xml': phpunitXml('failOnRisky="true" failOnIncomplete="true"'),
    ...testFiles({ A: RISKY, B: PASSES, C: `function testIt() { $this->markTestIncomplete('later'); }`, D: PASSES }),
  });
  const { outcomes, output } = await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name'], { exit: 1 });
  assert.deepEqual(Object.values(outcomes), ['failed', 'passed', 'failed', 'passed']);
  assert.match(output, /set to fail on.*\n\s*risky: ATest::testNothing/);
});

test('--stop-on-… ends the run, and tests that did not run are never a pass', async (t) => {
  const box = sandbox(t, { ...PROJECT, ...testFiles({ A: `${RISKY} ${PASSES}`, B: PASSES }) });
  const all = await box.run(['--stop-on-risky', '--parallel=1', '--sort=name'], { exit: 1 });
  assert.deepEqual(Object.values(all.outcomes), ['failed', 'not-run']);
  assert.match(all.output, /not every test ran/);
  await box.run(['--stop-on-skipped', '--parallel=1']);
});

test('a deadlock is retried, under stopOnFailure too', async (t) => {
  const once = `function testIt() { if (@mkdir('tried')) throw new Exception('deadlock detected'); $this->assertTrue(true); }`;
  const box = sandbox(t, {
    ...PROJECT,
    'phpunit.xml': phpunitXml('stopOnFailure="true"'),
    ...testFiles({ A: once, B: PASSES }),
  });
  const { report } = await box.run(['--parallel=1', '--sort=name']);
  assert.deepEqual(
    report.files.map(({ flaky }) => flaky),
    [true, false],
  );
});

test('a file that runs again in the same process has its tests again', async (t) => {
  const box = sandbox(t, {
    ...PROJECT,
    'tests/ATest.php': phpClass('ATest', `function testIt() { trace(getmypid()); $this->assertTrue(true); }`),
  });
  await box.run(['--repeat=3', '--chunk-size=auto', '--parallel=1']);
  assert.equal(box.traces().length, 3);
});
