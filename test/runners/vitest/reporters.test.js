import assert from 'node:assert/strict';
import { test } from 'node:test';
import { esModule } from '../../support/sources.js';
import { vitestProject, vitestTest } from './dialect.js';

const GATE = esModule(`export default class {
  onTestCaseResult(test) { trace(test.fullName + ': ' + test.result().state); }
  onTestRunEnd(modules) { trace('end of ' + modules.length); if (process.env.OVER_BUDGET) process.exitCode = 3; }
}`);

test("the project's reporters get each test's final result once, from parts, retries and crashes too", async (t) => {
  const files = {
    'gate.js': GATE,
    'parts.test.js': `// @paralane-split\n${vitestTest(`describe('s', () => { test.each([1, 2, 3])('n%i', () => console.log('said')); test.skip('off'); });`)}`,
    'flaky.test.js': vitestTest(
      `test('settles', () => { if (!fs.existsSync('tried')) fs.writeFileSync('tried', '') ?? assert.fail(); });`,
    ),
    'dies.test.js': vitestTest(`test('dies', () => process.kill(process.pid, 'SIGKILL'));`),
  };
  const box = vitestProject(
    t,
    files,
    `reporters: ['verbose', 'json', ['junit', { outputFile: 'out/junit.xml' }], './gate.js']`,
  );
  const { output } = await box.run(['--parallel=2', '--retries=1'], { exit: 1 });
  assert.deepEqual(box.traces().sort(), [
    'end of 3',
    's > n1: passed',
    's > n2: passed',
    's > n3: passed',
    's > off: skipped',
    'settles: passed',
  ]);
  const junit = box.read('out/junit.xml');
  assert.match(junit, /<testsuites [^>]*tests="6" failures="1"/);
  assert.equal(junit.match(/said/g).length, 3);
  assert.doesNotMatch(output, /numTotalTests|The run failed/);
});

test('a reporter, a teardown and an obsolete snapshot decide the exit code as under Vitest', async (t) => {
  const files = {
    'gate.js': GATE,
    'setup.js': 'export function teardown() { process.exit(Number(process.env.CODE ?? 0)); }',
    'src.js': 'export default 1;',
    'a.test.js': vitestTest(`import one from './src.js'; test('passes', () => expect(one).toMatchSnapshot());`),
    '__snapshots__/a.test.js.snap': 'exports[`passes 1`] = `1`;\nexports[`gone 1`] = `2`;\n',
  };
  const box = vitestProject(t, files, `reporters: './gate.js', globalSetup: './setup.js'`, ['@vitest/coverage-v8']);
  const gated = await box.run(['coverage', '--lcov=lcov.info'], { exit: 1, env: { OVER_BUDGET: '1', CODE: '3' } });
  assert.match(gated.output, /reporters set the exit code to 3/);
  assert.match(box.read('lcov.info'), /SF:src\.js/);
  const { output } = await box.run([], { exit: 1, env: { CODE: '4', CI: 'true' } });
  for (const shown of [/teardown set the exit code to 4/, /Obsolete snapshots found/]) assert.match(output, shown);
});
