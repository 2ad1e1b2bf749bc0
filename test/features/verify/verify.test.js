import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compareFile } from '#src/features/verify/compare.js';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, PASSING } from '../../support/sources.js';

test('tests are compared by name in any order, and random names are no difference', () => {
  const file = (text) => ({
    outcome: 'passed',
    tests: text.split(' ').map(([name, mark]) => ({ name: [name], outcome: mark === '+' ? 'passed' : 'skipped' })),
  });
  const details = (strict, fast) => compareFile(file(strict), file(fast))?.details;
  assert.equal(details('a+ a- b+', 'b+ a- a+'), undefined);
  assert.equal(details('a+ x+', 'a+ y+'), undefined);
  assert.deepEqual(details('a+ b-', 'a- b+'), [
    'a: passed strictly, skipped with --fast',
    'b: skipped strictly, passed with --fast',
  ]);
  assert.deepEqual(details('a+ a+', 'a+'), ['a: passed strictly, absent with --fast']);
  assert.match(
    compareFile(file('a+'), { ...file('a+'), outcome: 'crashed' }).details[0],
    /^The file: passed strictly, crashed/,
  );
});

test('a test that fails only after its sibling is found, and the remedy works', async (t) => {
  const source = `// @paralane-split\n${nodeTest(`let left; test('a', () => { left = 1; }); test('b', () => assert.ok(!left));`)}`;
  const box = sandbox(t, { 'test/a.test.js': source });
  const verify = async (exit) => {
    const { code, output } = await box.start(['verify', '--parallel=2']).ended;
    assert.equal(code, exit, output);
    return output;
  };
  assert.match(
    await verify(1),
    /^test\/a\.test\.js\n {2}b: failed strictly, passed with --fast\n.*in parts.*@paralane-isolate/m,
  );
  box.write({ 'test/a.test.js': `// @paralane-isolate\n${source}` });
  assert.match(await verify(1), /the tests agree, but the strict run fails/);
  box.write({ 'test/a.test.js': PASSING });
  assert.match(await verify(0), /^Strict: .*1 passed.*\nFast: .*1 passed.*\nVerified/m);
});
