// What decides Jest's exit code besides its tests.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { commonJs } from '../../support/sources.js';
import { jestProject } from './dialect.js';

const SNAPSHOTS = '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`gone 1`] = `2`;\n';

test('reporters and the result processor get each file once, also one that was split, retried or killed', async (t) => {
  const box = jestProject(
    t,
    {
      'package.json': { scripts: { test: 'jest --json --outputFile=out.json' } },
      'reporter.js': commonJs(`module.exports = class {
        constructor(config, options) { trace(options); }
        onRunStart() { trace('start'); }
        onTestResult({ path }, result) {
          trace([require('node:path').basename(path), result.testResults.map(({ title }) => title).join(), result.console?.[0].message]);
        }
        onRunComplete(contexts, results) { trace([contexts.size, results.numPassedTests, results.numFailedTestSuites]); }
      };`),
      'teardown.js': commonJs(`module.exports = () => trace('teardown');`),
      'processor.js': commonJs(
        `module.exports = (results) => { trace(['processed', results.success]); return results; };`,
      ),
      'killed.test.js': `test('a', () => process.kill(process.pid, 'SIGKILL'));`,
      'obsolete.test.js': `test('a', () => console.log('said'));`,
      '__snapshots__/obsolete.test.js.snap': SNAPSHOTS,
      'split.test.js': `// @paralane-split\ntest('a', () => {}); test('b', () => {});`,
    },
    {
      reporters: ['default', ['./reporter.js', { file: 'x' }]],
      globalTeardown: './teardown.js',
      testResultsProcessor: './processor.js',
    },
  );
  const { files, output } = await box.run(['--parallel=2', '--retries=1'], { exit: 1 });
  assert.deepEqual([files['split.test.js'].parts, files['obsolete.test.js'].outcome], [2, 'failed']);
  assert.match(output, /1 obsolete snapshot, which -u removes: gone 1/);
  assert.deepEqual(box.traces(), [
    { file: 'x' },
    'start',
    ['killed.test.js', '', null],
    ['obsolete.test.js', 'a', 'said'],
    ['split.test.js', 'a,b', null],
    [1, 3, 1],
    'teardown',
    ['processed', false],
  ]);
  assert.equal(JSON.parse(box.read('out.json')).numPassedTests, 3);
});

test('a reporter, the result processor and an exit code can each fail the run, which keeps its coverage', async (t) => {
  const when = (gate) => `process.env.GATE === '${gate}'`;
  const box = jestProject(
    t,
    {
      'reporter.js': `module.exports = class { getLastError() { if (${when('reporter')}) return new Error('over budget'); } };`,
      'teardown.js': `module.exports = () => { if (${when('reporter')}) process.exit(3); process.on('exit', () => { process.exitCode = 4; }); };`,
      'processor.js': `module.exports = (results) => ({ ...results, success: false });`,
      'one.js': 'exports.one = 1;',
      'a.test.js': `test('a', () => expect(require('./one').one).toBe(1));`,
    },
    { reporters: ['./reporter.js'], globalTeardown: './teardown.js', testResultsProcessor: './processor.js' },
  );
  const first = await box.run(['coverage', '--lcov=lcov.info'], { exit: 1, env: { GATE: 'reporter' } });
  for (const shown of [/reporter\.js failed the run: over budget/, /exit code to 3/]) assert.match(first.output, shown);
  assert.match(box.read('lcov.info'), /SF:one\.js.*DA:1,1/s);
  const second = await box.run([], { exit: 1 });
  for (const shown of [/processor\.js failed the run/, /exit code to 4/]) assert.match(second.output, shown);
});

test('passWithNoTests passes a project with no test, and an option that is left out is named', async (t) => {
  const box = jestProject(t, {}, { passWithNoTests: true, testFailureExitCode: 3 });
  assert.match((await box.run()).output, /Left out: Jest's option testFailureExitCode/);
});
