import assert from 'node:assert/strict';
import { test } from 'node:test';
import { requires } from '#src/features/requirements/requires.js';
import { sandbox } from '../../support/sandbox.js';

const CONDITIONS = `
  const met = { package: 'near', range: '^1' };
  const skip = { package: 'absent', message: 'install it' };
  const fail = { package: 'near', range: '^2', outcome: 'fail' };
  const never = () => { throw new Error('must not run'); };`;

const TESTS = `
  requires(it, met)('passed: met', () => {});
  requires(it, skip)('skipped: unmet', never);
  forbids(it, met)('skipped: forbidden', never);
  requires(it, fail)('failed: unmet', () => {});
  requires(it, { env: 'NOT_SET_ANYWHERE' })('failed: by the config', () => {});
  requires(requires(it, fail), skip)('failed: fail beats skip', () => {});
  requires(describe, met)('passed: met suite', () => { it('inner', () => {}); });
  requires(describe, fail)('failed: suite', () => { it('inner', () => {}); });`;
const SKIPPED_SUITES = `
  requires(describe, skip)('skipped: suite', () => { it('inner', never); });
  requires(describe, skip)('skipped: suite that loads what is missing', never);`;
const TABLES = `
  requires(it, skip).each([1, 2])('skipped: row %i', never);
  requires(it, fail).each([1])('failed: row %i', () => {});
  requires(describe, fail).each([1])('failed: suite of row %i', () => {});
  requires(it, skip).concurrent('skipped: concurrent', never);
  requires(it, skip)('skipped: with a timeout', never, 1000);`;
const IN_NODE = `
  requires(describe, skip)('not counted', never);
  requires(it, skip)('skipped: with options', { timeout: 1000 }, never);`;
const IN_TAPE = `
  const it = require('tape');
  requires(it, met)('passed: met', (t) => { t.pass(); t.end(); });
  requires(it, skip)('skipped: unmet', never);
  requires(it, fail)('failed: unmet', never);`;

const REQUIRE = `const { requires, forbids } = require('paralane');`;
const IMPORT = (from) => `import { requires, forbids } from 'paralane'; import { it, describe } from '${from}';`;

for (const [runner, installed, head, body, count] of [
  ['node', [], IMPORT('node:test'), TESTS + IN_NODE, 9],
  ['mocha', ['mocha'], REQUIRE, TESTS + SKIPPED_SUITES, 10],
  ['jest', ['jest'], REQUIRE, TESTS + SKIPPED_SUITES + TABLES, 16],
  ['vitest', ['vitest'], IMPORT('vitest'), TESTS + SKIPPED_SUITES + TABLES, 16],
  ['tap', ['tape'], REQUIRE, IN_TAPE, 3],
]) {
  test(`decides for one test or suite under ${runner}`, async (t) => {
    const file = `test/a.test.${head === REQUIRE ? 'js' : 'mjs'}`;
    const files = {
      'paralane.config.json': { runner, unmet: { env: 'fail' } },
      'test/node_modules/near/package.json': { version: '1.2.3' },
      [file]: head + CONDITIONS + body,
    };
    const { tests } = (await sandbox(t, files, installed).run([file], { exit: 1 })).files[file];
    const named = tests.map(({ name, outcome }) => `${outcome} <- ${name[0]}`);
    assert.deepEqual(
      named.filter((line) => !/^(\w+) <- \1:/.test(line)),
      [],
    );
    assert.equal(named.length, count, named.join('\n'));
    assert.match(tests.find(({ outcome }) => outcome === 'failed').error.message, /near \^2 \(found 1\.2\.3\)/);
  });
}

test('gives the function itself where every condition holds', () => {
  assert.equal(requires(test, [{ node: '>=20', class: 'URL' }, { package: 'semver' }]), test);
});

for (const [condition, message] of [
  [{ pakage: 'pg' }, /Did you mean "package"/],
  [{}, /names nothing/],
  ['pg', /is an object/],
  [{ package: 'pg', range: 'eight' }, /not a version range/],
  [{ env: 'CI', range: '1' }, /A range needs/],
  [{ env: 'CI', outcome: 'error' }, /not an outcome/],
]) {
  test(`throws for ${JSON.stringify(condition)}`, () => {
    assert.throws(() => requires(test, condition), { name: 'TypeError', message });
  });
}
