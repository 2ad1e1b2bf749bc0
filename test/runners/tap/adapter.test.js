import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { commonJs, esModule } from '../../support/sources.js';

const tape = (body) => commonJs(`const test = require('tape');\n${body}`);
const outcomesOf = ({ report }) => report.files.map((file) => file.outcome);

test(`tape's command in the script says what runs, and how`, async (t) => {
  const box = sandbox(
    t,
    {
      'package.json': { scripts: { test: `nyc tape -r ./env --ignore-pattern=ignored.js 'checks/**/*.{js,mjs,ts}'` } },
      'env.js': `process.env.STAGE = 'ci';`,
      'checks/a.js': tape(
        `test('a', (t) => { t.equal(process.env.STAGE, 'ci'); t.skip('later'); t.ok(require.main === module); t.end(); });`,
      ),
      'checks/b.mjs': esModule(`import test from 'tape'; await delay(1); test('b', async (t) => t.pass());`),
      'checks/c.ts': `import test from 'tape'; test('c', async (t: test.Test) => t.pass());`,
      'checks/data.js': 'globalThis.cases = [];',
      'checks/ignored.js': 'process.exit(1);',
    },
    ['tape', 'tsx'],
  );
  const { report } = await box.run();
  assert.deepEqual([report.files.length, report.counts.passed, report.counts.skipped], [4, 4, 1]);
  await box.refuses(['--', '--bogus'], /--bogus is an option of neither tape nor Node/);
});

for (const chunkSize of [1, 'auto']) {
  test(`chunk size ${chunkSize}: a tape file that misbehaves costs no other`, async (t) => {
    const expected = {
      'a-glues': ['passed', `test('x', async (t) => { process.stdout.write('...'); t.pass(); console.log('ok'); });`],
      'b-rejects': ['failed', `test('x', async (t) => { t.pass(); delay(20).then(() => assert.fail('too late')); });`],
      'c-never-settles': ['failed', `test('x', () => new Promise(() => {}));`],
      'd-exits': ['crashed', `test('x', () => process.exit(0));`],
      'e-leaks': ['passed', `test('x', async (t) => { t.pass(); setInterval(() => {}, 12345); });`],
      'f-late': [
        'failed',
        `test('x', async (t) => t.pass()); setTimeout(() => test('late', async (t) => t.fail()), 600);`,
      ],
      'g-exit-code': ['failed', `test('x', async (t) => { t.pass(); process.exitCode = 3; });`],
      'h-silent': ['failed', ''],
    };
    const files = Object.fromEntries(
      Object.entries(expected).map(([name, [, body]]) => [`test/${name}.js`, tape(body)]),
    );
    const args = ['--parallel=1', '--sort=name', `--chunk-size=${chunkSize}`, '--leak-timeout=200ms'];
    const run = await sandbox(t, files, ['tape']).run(args, { exit: 1 });
    assert.deepEqual(
      outcomesOf(run),
      Object.values(expected).map(([outcome]) => outcome),
    );
    for (const shown of [/too late/, /an interval of 12345 ms/]) assert.match(run.output, shown);
  });
}

test('tape files share a process until one leaves a trace in it', async (t) => {
  const file = (body = '') =>
    tape(`test('x', async (t) => { t.equal(require('../count.js').next(), 1); trace(process.pid); ${body} });`);
  const wrapped = commonJs(`require('wrapper')('x', async (t) => t.pass());`);
  const box = sandbox(
    t,
    {
      'count.js': 'let count = 0; exports.next = () => ++count;',
      'node_modules/wrapper/index.js': `module.exports = require('tape');`,
      ...{ 'test/a.js': file('globalThis.undone = true;'), 'test/b.js': file('Math.dirty = true;') },
      'test/c.js': file(`process.on('exit', () => trace('exit'));`),
      ...{ 'test/d.js': wrapped, 'test/e.js': wrapped },
    },
    ['tape'],
  );
  const { report } = await box.run(['--parallel=1', '--sort=name', '--chunk-size=auto']);
  const [a, b, c, exit] = box.traces();
  assert.deepEqual([a === b, b === c, exit, report.counts.passed], [true, false, 'exit', 5]);
});

test('any program can be a producer', async (t) => {
  const suite = { runner: 'tap', command: ['sh', '{file}'], include: ['t/*.t'] };
  const box = sandbox(t, {
    'paralane.config.json': { suites: { shell: suite } },
    't/a-passes.t': `head -c 3000000 /dev/zero; printf '\\n1..1\\nok 1\\n'`,
    't/b-exit-code.t': `printf '1..1\\nok 1\\n'; exit 3`,
    't/c-short.t': `printf '1..2\\nok 1\\n'`,
    't/d-killed.t': `printf '1..2\\nok 1\\n'; kill -9 $$`,
    't/e-lingers.t': `printf '1..1\\nnot ok 1\\n'; sleep 600`,
  });
  const run = await box.run(['--parallel=2', '--leak-timeout=100ms'], { exit: 1 });
  assert.deepEqual(outcomesOf(run), ['passed', 'failed', 'failed', 'crashed', 'failed']);
  assert.equal(run.report.counts.passed, 4);
});

test('an old node-tap runs, since its files need only Node', async (t) => {
  const box = sandbox(t, {
    'package.json': { scripts: { test: 'tap -R min test' } },
    'node_modules/tap/package.json': { name: 'tap', version: '12.7.0' },
    'test/index.js': `console.log('TAP version 13\\nok 1 - first\\nok 2 - second\\n1..2');`,
  });
  assert.equal((await box.run()).report.counts.passed, 2);
});
