// @requires-command phpunit
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { XMLParser } from 'fast-xml-parser';
import { findEntry } from '#src/runners/phpunit/install.js';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';
import { meta, PROJECT, phpunitXml, SIGN, testFiles } from './sources.js';

const php = (code, options) => execFileSync('php', ['-r', code], { encoding: 'utf8', ...options });
const hasSourceElement = !/PHPUnit 9/.test(execFileSync('phpunit', ['--version'], { encoding: 'utf8' }));
const include = (inner) => (hasSourceElement ? `<source>${inner}</source>` : `<coverage>${inner}</coverage>`);

const FILES = {
  ...PROJECT,
  'phpunit.xml': phpunitXml(
    '',
    undefined,
    include('<include><directory>src</directory></include><exclude><file>src/Left.php</file></exclude>'),
  ),
  'src/Sign.php': SIGN,
  'src/Left.php': '<?php function left() {\n  return 1;\n}',
  'src/Never & é.php':
    '<?php function never(?int $a): ?int {\n  // @codeCoverageIgnoreStart\n  echo 1;\n  // @codeCoverageIgnoreEnd\n  return $a && $a > 1 ? 1 : 2;\n}',
  ...testFiles({
    A: `function testIt() { $this->assertSame('positive', Sign::of(1)); }`,
    B: `${meta('runInSeparateProcess')} function testIt() { $this->assertSame('zero', Sign::of(0)); }`,
    C: `${meta('coversNothing')} function testIt() { $this->assertSame('never', Sign::unused()); }`,
  }),
};

/** Hits by source and line, and calls by function. */
function figures(box) {
  const entries = Object.values(JSON.parse(box.read('raw.json'))).map(({ path: file, statementMap, s, fnMap, f }) => {
    const lines = Object.entries(statementMap).map(([id, { start }]) => [start.line, s[id]]);
    const functions = Object.entries(fnMap).map(([id, { name }]) => [name, f[id]]);
    return [path.basename(file), Object.fromEntries([...lines, ...functions])];
  });
  return Object.fromEntries(entries);
}

const EXPECTED = {
  'Sign.php': { 4: 2, 5: 1, 7: 1, 10: 0, 'Sign::of': 2, 'Sign::unused': 0 },
  'Never & é.php': { 5: 0, never: 0 },
};

test("coverage is PHPUnit's own, however the run was split", async (t) => {
  const box = sandbox(t, FILES);
  for (const split of [['--parallel=2'], ['--parallel=1', '--chunk-size=auto']]) {
    await box.run(['coverage', '--raw=raw.json', '--php=out/coverage.php', '--crap4j=crap.xml', ...split]);
    assert.deepEqual(figures(box), EXPECTED);
  }
  assert.match(box.read('crap.xml'), /<methodName>of<[\s\S]*?<complexity>3</);
  const merged = php(
    `require '${findEntry(box.root)}'; $all = require 'out/coverage.php';
    echo json_encode(array_values((is_array($all) ? $all['codeCoverage'] : $all->getData(true))->lineCoverage()));`,
    { cwd: box.root },
  );
  const [never, sign] = JSON.parse(merged);
  assert.deepEqual([never, sign[4].toSorted()], [{ 5: [] }, ['ATest::testIt', 'BTest::testIt']]);
});

test('with no sources in phpunit.xml, those that the tests load count, or those of --include', async (t) => {
  const box = sandbox(t, { ...FILES, 'phpunit.xml': phpunitXml() });
  await box.run(['coverage', '--raw=raw.json', 'ATest']);
  assert.deepEqual(
    Object.keys(figures(box)).filter((name) => name !== 'bootstrap.php'),
    ['Sign.php'],
  );
  await box.run(['coverage', '--raw=raw.json', '--all', '--include=src/L*.php', 'ATest']);
  assert.deepEqual(figures(box), { 'Left.php': { 2: 0, left: 0 } });
});

test('a PHPUnit suite and a JavaScript one share one report', async (t) => {
  const box = sandbox(t, {
    ...FILES,
    'paralane.config.json': { suites: { php: { runner: 'phpunit' }, js: { runner: 'node', include: ['js/*.js'] } } },
    'js/a.test.js': nodeTest(`test('loads', () => assert.equal(require('../src/one.js'), 1));`),
    'src/one.js': 'module.exports = 1;\n',
  });
  assert.equal((await box.run(['coverage', '--raw=raw.json'])).report.counts.passed, 4);
  assert.deepEqual(figures(box), { ...EXPECTED, 'one.js': { 1: 1 } });
});

test('with neither pcov nor Xdebug, coverage is refused', async (t) => {
  const box = sandbox(t, FILES);
  const settings = php('echo php_ini_scanned_files();')
    .split(',')
    .map((file) => file.trim());
  const others = settings
    .filter((file) => file && !/pcov|xdebug/.test(file))
    .map((file) => fs.readFileSync(file, 'utf8'));
  box.write({ '../ini/all.ini': others.join('\n') });
  await box.refuses(['coverage', '--text'], /pcov or Xdebug/, { env: { PHP_INI_SCAN_DIR: box.path('../ini') } });
});

test("the Clover report has the lines, methods and figures of PHPUnit's own", async (t) => {
  const box = sandbox(t, {
    ...PROJECT,
    'phpunit.xml': FILES['phpunit.xml'],
    'src/Sign.php': SIGN,
    'src/Shapes.php': `<?php
      class Shapes {
        #[ReturnTypeWillChange]
        public static
        function pick($n) {
          switch ($n) {
            case 1: return new class { function inner() { return 1; } };
            default:
              return 2;
          }
        }
        static function whole() {
          return free();
        }
      }
      function free() {
        return 1;
      }`,
    ...testFiles({
      A: `function testIt() { $this->assertSame('positive', Sign::of(1)); }`,
      B: 'function testIt() { $this->assertSame(2, Shapes::pick(Shapes::whole() + 1)); }',
    }),
  });
  execFileSync('phpunit', ['--coverage-clover=theirs.xml', '--do-not-cache-result'], { cwd: box.root });
  await box.run(['coverage', '--clover=ours.xml', '--parallel=1']);
  const [theirs, ours] = ['theirs.xml', 'ours.xml'].map((name) => {
    const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' });
    const { project } = parser.parse(box.read(name)).coverage;
    const { methods, coveredmethods, statements, coveredstatements } = project.metrics;
    const files = project.file ?? project.package.file;
    const lines = files.map(({ line }) => line.map((one) => [one.num, one.type, one.count, one.complexity].join()));
    return { methods, coveredmethods, statements, coveredstatements, lines };
  });
  assert.deepEqual(ours, theirs);
});
