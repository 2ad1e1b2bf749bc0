// @requires-command phpunit
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { meta, PROJECT, testFiles } from './sources.js';

const method = (name, body = '', parameter = '') =>
  `function test${name}(${parameter}) { $this->assertTrue(true); trace([static::class, getmypid()]); ${body} }\n`;
const pragma = '@paralane-split';
const namesOf = ({ tests }) => tests.map(({ name, outcome }) => `${name.at(-1)}${outcome === 'passed' ? '' : '!'}`);
const sets = (...keys) => keys.map((key) => `testEach with data set ${key}`);

const FILES = testFiles({
  Sets: [
    `static function rows() { return [[1], [2], 'third' => [3], [4]]; }
    ${meta('dataProvider', 'rows')} ${method('Each', 'echo "row $n";', '$n')}
    ${meta('group', 'slow')} ${method('Slow')}`,
    { pragma },
  ],
  Chain: [
    `${method('Free')} ${method('Makes', 'return 1;')} ${method('Between')}
    ${meta('depends', 'testMakes')} ${method('Takes', '', '$made')} ${method('Last')}`,
    { pragma },
  ],
});

test('a file is split between data sets, and never between a test and one that it depends on', async (t) => {
  const box = sandbox(t, { ...PROJECT, ...FILES });
  const { files } = await box.run(['--parallel=2', '--exclude-group=slow']);
  const [withSets, chain] = [files['tests/SetsTest.php'], files['tests/ChainTest.php']];
  assert.deepEqual(namesOf(withSets), sets('#0', '#1', '"third"', '#2'));
  assert.deepEqual(
    withSets.tests.map(({ output }) => output),
    ['row 1', 'row 2', 'row 3', 'row 4'],
  );
  assert.deepEqual(namesOf(chain), ['testFree', 'testMakes', 'testBetween', 'testTakes', 'testLast']);
  for (const { parts, rerunAlone } of [withSets, chain]) assert.deepEqual([parts, rerunAlone], [2, false]);
  const testsPerProcess = (name) => {
    const pids = box.traces().flatMap(([tested, pid]) => (tested === name ? pid : []));
    return [...new Set(pids)].map((pid) => pids.filter((other) => other === pid).length).sort();
  };
  assert.deepEqual(['SetsTest', 'ChainTest'].map(testsPerProcess), [
    [2, 2],
    [1, 4],
  ]);
});

test('tests are listed without running, and a line runs its method after those that it depends on', async (t) => {
  const box = sandbox(t, { ...PROJECT, ...FILES });
  const { output } = await box.start(['list', '--tests']).ended;
  assert.match(output, /SetsTest › testEach with data set "third"/);
  const line = FILES['tests/ChainTest.php'].split('\n').findIndex((text) => text.includes('function testTakes')) + 1;
  const { files } = await box.run([`tests/ChainTest.php:${line}`]);
  assert.deepEqual(namesOf(files['tests/ChainTest.php']), ['testMakes', 'testTakes']);
  assert.equal(box.traces().length, 2);
  await box.refuses(['tests/ChainTest.php:1'], /No test or suite encloses/);
});
