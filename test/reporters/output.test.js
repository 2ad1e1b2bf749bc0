import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';

const quotedIn = ({ stdout }) => stdout.match(/(?<=│ ).*/g) ?? [];

test('of a TAP stream, the screen shows what the tests printed and what failed', async (t) => {
  const file = (last) => `const test = require('tape');
    test('quiet', (t) => { t.pass('first'); t.end(); });
    test('loud', (t) => { t.pass('second'); console.log('a remark'); ${last}; t.end(); });`;
  const box = sandbox(t, { 'test/good.js': file(''), 'test/bad.js': file("t.fail('third')") }, ['tape']);
  assert.deepEqual(quotedIn(await box.run(['test/good.js'])), ['# loud', 'a remark']);
  const bad = await box.run(['test/bad.js'], { exit: 1 });
  assert.match(bad.stdout, /Output\n +│ a remark\n.*Other output.*│ not ok 3 third/s);
  assert.doesNotMatch(bad.stdout, /│ (ok | +stack:| +at Test)/);
  assert.match(bad.files['test/bad.js'].output, /^ok 1 first/m);
});

test("an error at load shows once, but Node's print stays where it alone has the place", async (t) => {
  const box = sandbox(t, {
    'test/throws.js': "require('node:test')('a', () => {});\nconsole.log('a remark');\nnull.length;",
    'test/broken.mjs': "import test from 'node:test';\nconst = 1;",
  });
  const thrown = await box.run(['test/throws.js'], { exit: 1 });
  assert.match(thrown.stdout, /Cannot read properties of null/);
  assert.match(thrown.stdout, /│ a remark/);
  assert.doesNotMatch(thrown.stdout, /│.*(Cannot read properties|Node\.js v)/);
  assert.match((await box.run(['test/broken.mjs'], { exit: 1 })).stdout, /broken\.mjs:2/);
});
