import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';

const TESTS = `describe('cart', () => {
  test('loads', () => { console.log('loading', 41 + 1); });
  test('saves', async () => {
    console.error('saving', 41 + 2);
    const cause = Object.assign(new Error('no room'), { errno: -28, first: new TypeError('no disk'), at: { line: 1 } });
    throw Object.assign(new Error('not saved', { cause }), { code: 'E_' + 'FULL' });
  });
  test('is quiet', () => {});
});`;

for (const [runner, head, packages] of [
  ['node', `const { describe, test } = require('node:test');`, []],
  ['mocha', 'const test = it;', ['mocha']],
  ['jest', '', ['jest']],
  ['vitest', `import { describe, test } from 'vitest';`, ['vitest']],
]) {
  test(`${runner}: a test has its own output, and its error's fields and cause`, async (t) => {
    const box = sandbox(t, { 'test/a.test.js': `${head}\n${TESTS}` }, packages);
    const { files, stdout } = await box.run([], { exit: 1 });
    const [loads, saves, quiet] = files['test/a.test.js'].tests;
    const printed = ({ output = '' }) => output.match(/\w+ing 4\d/g);
    assert.deepEqual([loads, saves, quiet].map(printed), [['loading 42'], ['saving 43'], null]);
    const { properties, cause } = saves.error;
    assert.deepEqual([properties, cause.message], [{ code: 'E_FULL' }, 'no room']);
    assert.deepEqual(cause.properties, { errno: '-28', first: 'TypeError: no disk', at: '{ line: 1 }' });
    assert.match(stdout, /code: E_FULL\n +cause\.errno: -28\n.*no room.*saving 43.*Other output.*loading 42/s);
    assert.equal(stdout.match(/saving 43/g).length, 1);
  });
}

test('what concurrent tests print belongs to none of them', async (t) => {
  const box = sandbox(t, {
    'test/a.test.js': `const { describe, test } = require('node:test');
      describe('both', { concurrency: true }, () => {
        for (const name of ['a', 'b']) test(name, async () => console.log(await new Promise((done) => setTimeout(done, 1, name))));
      });`,
  });
  const { files } = await box.run();
  for (const { name, output = name.at(-1) } of files['test/a.test.js'].tests) assert.equal(output, name.at(-1));
});
