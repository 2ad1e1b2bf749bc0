import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';

test("a name that two files have at their top level fails the run, and what follows -- is not Jasmine's", async (t) => {
  const spec = `describe('cart', () => it('sees', () => expect(process.argv.at(-1)).toBe('extra')));`;
  const box = sandbox(
    t,
    {
      'package.json': { scripts: { test: 'jasmine -- extra' } },
      'spec/support/jasmine.json': { spec_dir: 'spec', spec_files: ['*.js'], env: { forbidDuplicateNames: true } },
      'spec/a.js': spec,
      'spec/b.js': spec,
    },
    ['jasmine'],
  );
  const { outcomes, output } = await box.run(['--parallel=1'], { exit: 1 });
  assert.deepEqual(outcomes, { 'spec/a.js': 'passed', 'spec/b.js': 'passed' });
  assert.match(output, /both spec\/a\.js and spec\/b\.js have "cart"/);
});
