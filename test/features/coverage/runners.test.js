import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';
import { SIGN } from './support.js';

const call = (n) => `require('../src/sign.js').sign(${n})`;

const inSubprocess = (n) => `execFileSync(process.execPath, ['-e', 'require("./src/sign.js").sign(${n})'])`;

test('one source under five runners has one set of branches, with the counts of all and of their subprocesses', async (t) => {
  const suites = Object.fromEntries(
    ['node', 'mocha', 'jest', 'vitest', 'command'].map((runner) => [
      runner,
      { runner, include: [`${runner}/*.test.*`] },
    ]),
  );
  suites.command.command = [process.execPath, '{file}'];
  const box = sandbox(
    t,
    {
      'paralane.config.json': { suites },
      'src/sign.js': SIGN,
      'node/a.test.js': nodeTest(`test('signs', () => ${call(1)});`),
      'mocha/a.test.js': `it('signs', () => { ${call(1)}; });`,
      'command/a.test.js': call(1),
      'jest/b.test.js': `const { execFileSync } = require('node:child_process');\ntest('starts', () => { ${inSubprocess(1)}; });`,
      'vitest/b.test.mjs': `import { execFileSync } from 'node:child_process';\nimport { test } from 'vitest';
        test('starts', () => { ${inSubprocess(1)}; });`,
      'jest/a.test.js': `test('signs', () => { ${call(-1)}; });`,
      'vitest/a.test.mjs': `import { test } from 'vitest';\nimport { sign } from '../src/sign.js';\ntest('signs', () => { sign(0); });`,
    },
    ['mocha', 'jest', 'vitest', '@vitest/coverage-v8'],
  );
  await box.run(['coverage', '--raw=raw.json', '--parallel=2']);
  const raw = JSON.parse(box.read('raw.json'));
  assert.deepEqual(Object.keys(raw), [box.path('src/sign.js')]);
  const { s, f, b } = raw[box.path('src/sign.js')];
  assert.deepEqual([Object.values(s), f, b], [[7, 5, 2, 1, 1, 0, 7], { 0: 7, 1: 0 }, { 0: [5, 2], 1: [1, 1] }]);
});
