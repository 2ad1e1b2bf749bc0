import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';

const spec = (name, head = '') => `${head}
  describe('${name}', () => { it('passes', () => {}); it.skip('is skipped', () => {}); });
  it('${name} may fail', () => { if (process.env.BROKEN) throw new Error('It broke.'); });`;

test(`node:test's reporters get the whole run once, replayed passes too, and can fail it`, async (t) => {
  const head = `const { describe, it } = require('node:test');`;
  const reporters = ['junit', './gate.mjs'].map((name) => `--test-reporter=${name}`);
  const destinations = ['junit.xml', 'stdout'].map((name) => `--test-reporter-destination=${name}`);
  const box = sandbox(t, {
    'package.json': { scripts: { test: ['node --test', ...reporters, ...destinations, 'test/'].join(' ') } },
    'gate.mjs': `export default async function* (events) {
      let skipped = 0;
      for await (const { type, data } of events) if (type === 'test:pass' && data.skip) skipped++;
      if (process.env.STRICT) { console.error(skipped + ' were skipped'); process.exitCode = 1; }
    }`,
    'test/a.js': spec('a', head),
    'test/b.js': spec('b', head),
  });
  const countOf = (tag) => box.read('junit.xml').split(`<${tag} `).length - 1;
  await box.run(['--cache'], { env: { BROKEN: '1' }, exit: 1 });
  assert.deepEqual(['testsuite', 'testcase', 'skipped', 'failure'].map(countOf), [2, 6, 2, 2]);
  assert.match(box.read('junit.xml'), /message="It broke\."/);
  await box.run(['--cache']);
  const { output, report } = await box.run(['--cache'], { env: { STRICT: '1' }, exit: 1 });
  assert.ok(report.files.every((file) => file.cached));
  assert.deepEqual(['testcase', 'failure'].map(countOf), [6, 0]);
  assert.match(output, /2 were skipped/);
});

test(`Mocha's reporter gets the whole run once, and can fail it`, async (t) => {
  const box = sandbox(
    t,
    {
      '.mocharc.json': { reporter: './gate.cjs', 'reporter-option': ['output=out/results.json'] },
      'gate.cjs': `module.exports = class extends require('mocha').reporters.JSON {
      done(failures, end) { end(failures + Number(process.env.STRICT ?? 0)); }
    };`,
      'test/a.js': spec('a'),
      'test/b.js': spec('b'),
    },
    ['mocha'],
  );
  const broken = await box.run(['--parallel=2'], { env: { BROKEN: '1' }, exit: 1 });
  assert.doesNotMatch(broken.output, /reporter/);
  const { stats, failures } = JSON.parse(box.read('out/results.json'));
  assert.deepEqual([stats.suites, stats.tests, stats.passes, stats.pending], [2, 6, 2, 2]);
  assert.deepEqual(
    failures.map(({ fullTitle, file, err }) => [fullTitle, file, err.message]),
    ['a', 'b'].map((name) => [`${name} may fail`, box.path(`test/${name}.js`), 'It broke.']),
  );
  const { output } = await box.run(['--parallel=1'], { env: { STRICT: '1' }, exit: 1 });
  assert.match(output, /Mocha's reporter \.\/gate\.cjs exited with code 1/);
});

test(`an exit code that node:test's global teardown sets fails the run`, async (t) => {
  const box = sandbox(t, {
    'setup.mjs': 'export const globalTeardown = () => { process.exitCode = 3; };',
    'test/a.js': '',
  });
  assert.match((await box.run(['--', '--test-global-setup=setup.mjs'], { exit: 1 })).output, /set the exit code to 3/);
});

test('Mocha overrules an exit code that is merely set, but not an exit from its global teardown', async (t) => {
  const box = sandbox(
    t,
    {
      'fixtures.cjs': `exports.mochaGlobalTeardown = () => { process.on('exit', () => process.exit(4)); };`,
      'test/a.js': `it('passes', () => { process.on('exit', () => { process.exitCode = 1; }); });`,
    },
    ['mocha'],
  );
  await box.run();
  assert.match((await box.run(['--parallel=2', '--', '--require=./fixtures.cjs'], { exit: 1 })).output, /code 4/);
});
