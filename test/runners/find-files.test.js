import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';
import { nodeTest } from '../support/sources.js';

const PASSES = nodeTest(`test('passes', () => {});`);
const configOf = (unit) => ({ 'paralane.config.json': JSON.stringify({ suites: { unit } }) });

for (const [onDisk, inConfig] of [
  ['NFC', 'NFD'],
  ['NFD', 'NFC'],
]) {
  test(`accents match when the files have ${onDisk} and the config ${inConfig}`, async (t) => {
    const names = ['café.js', 'thé/a.js', 'thé/rosé.js'].map((name) => name.normalize(onDisk));
    const spelled = (...words) => words.map((word) => word.normalize(inConfig));
    const box = sandbox(t, {
      ...Object.fromEntries(names.map((name) => [name, PASSES])),
      ...configOf({ runner: 'node', include: spelled('café.js', 'thé/*.js'), exclude: spelled('**/rosé.js') }),
    });
    assert.deepEqual(Object.keys((await box.run()).files), names.slice(0, 2));
  });
}

test('a path in include that is not there gets a warning', async (t) => {
  const box = sandbox(t, { 'a.js': PASSES, ...configOf({ runner: 'node', include: ['a.js', 'b.js', 'later/*.js'] }) });
  const { output } = await box.run();
  assert.deepEqual(output.match(/The suite .*/g), ['The suite "unit" includes b.js, which does not exist.']);
});
