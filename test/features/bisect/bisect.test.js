import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { shrink } from '#src/features/bisect/shrink.js';
import { sandbox } from '../../support/sandbox.js';
import { FAILING, nodeTest, numbered, PASSING } from '../../support/sources.js';

const bisect = (box, ...args) => box.start(['bisect', ...args]).ended;

test('shrinking finds exactly the files that the harm needs', async () => {
  const suspects = Array.from({ length: 40 }, (_, i) => i);
  const property = fc.asyncProperty(fc.subarray(suspects, { minLength: 1, maxLength: 3 }), async (culprits) => {
    assert.deepEqual(await shrink(suspects, async (items) => culprits.every((one) => items.includes(one))), culprits);
  });
  await fc.assert(property, { seed: 2 });
});

test('names a file that would retire its process, and prints a command that shows the failure', async (t) => {
  const box = sandbox(t, {
    ...numbered(4, (i) => (i === 2 ? nodeTest(`test('spoils', () => { globalThis.spoiled = true; });`) : PASSING)),
    'test/-victim.test.js': nodeTest(`test('is clean', () => assert.ok(!globalThis.spoiled));`),
  });
  const { code, stdout } = await bisect(box, 'victim');
  assert.equal(code, 0, stdout);
  assert.match(stdout, /test\/2\.test\.js makes test\/-victim\.test\.js fail/);
  const args = stdout.trim().split('\n').at(-1).trim().split(' ').slice(2);
  assert.deepEqual((await box.run(args, { exit: 1 })).outcomes, {
    'test/2.test.js': 'passed',
    'test/-victim.test.js': 'failed',
  });
});

test('starts with the files that last ran before the victim', async (t) => {
  const box = sandbox(t, {
    'node_modules/registry/index.js': '',
    'test/a.test.js': nodeTest(`test('spoils', () => { require('registry').spoiled = true; });`),
    'test/b.test.js': nodeTest(`test('is clean', () => assert.ok(!require('registry').spoiled));`),
    'test/c.test.js': nodeTest(`test('is later', () => trace('c'));`),
  });
  await box.run(['--chunk-size=auto', '--parallel=1', '--sort=name']);
  assert.match((await bisect(box, 'test/b.test.js')).stdout, /a\.test\.js makes/);
  assert.deepEqual(box.traces(), ['c']);
});

test('says so when no file is to blame', async (t) => {
  const box = sandbox(t, { 'test/good.test.js': PASSING, 'test/bad.test.js': FAILING });
  for (const [file, verdict] of [
    ['good', /No other file/],
    ['bad', /fails by itself/],
  ]) {
    const { code, stdout } = await bisect(box, file);
    assert.equal(code, 1);
    assert.match(stdout, verdict);
  }
  await box.refuses(['bisect', '.test.js'], /one file/);
});
