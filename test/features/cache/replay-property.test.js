import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';

const SEED = Number(process.env.REPLAY_SEED ?? 6);
const RUNS = Number(process.env.REPLAY_RUNS ?? 1);
const [MODULES, TESTS, EDITS] = [4, 6, 6];

const slot = fc.nat(2);

/** An expression that is true while what it looks at is sound. Modules use only those after them. */
const question = (after) =>
  fc.oneof(
    { weight: 3, arbitrary: fc.integer({ min: after + 1, max: MODULES }).map((n) => `require('../src/m${n}')`) },
    slot.map((n) => `fs.readFileSync('data/f${n}', 'utf8') === 'good'`),
    slot.map((n) => `!fs.existsSync('data/flag${n}')`),
    slot.map((n) => `!fs.readdirSync('data/d${n}').includes('bad')`),
    slot.map((n) => `process.env.V${n} !== 'bad'`),
  );
const questions = (after) => fc.array(question(after), { minLength: 1, maxLength: 2 }).map((all) => all.join(' && '));

const moduleText = (n) => questions(n).map((text) => `const fs = require('node:fs'); module.exports = ${text};`);
const testText = questions(-1).map((text) => nodeTest(`test('it', () => assert.ok(${text}));`));
const indexes = (count) => Array.from({ length: count }, (_, n) => n);

/** A path or a variable, and its new value. `undefined` removes it. */
const edit = fc.oneof(
  fc.nat(MODULES - 1).chain((n) => moduleText(n).map((text) => [`src/m${n}/index.js`, text])),
  fc
    .tuple(fc.nat(MODULES), fc.boolean())
    .map(([n, is]) => [`src/m${n}.js`, is ? 'module.exports = false;' : undefined]),
  fc.tuple(fc.nat(TESTS - 1), testText).map(([n, text]) => [`test/${n}.js`, text]),
  fc.tuple(slot, fc.constantFrom('good', 'evil', undefined)).map(([n, text]) => [`data/f${n}`, text]),
  fc.tuple(slot, fc.constantFrom('', undefined)).map(([n, text]) => [`data/flag${n}`, text]),
  fc.tuple(slot, fc.constantFrom('', undefined)).map(([n, text]) => [`data/d${n}/bad`, text]),
  fc.tuple(slot, fc.constantFrom('bad', undefined)).map(([n, text]) => [`V${n}`, text]),
);

const scenario = fc.record({
  modules: fc.tuple(...indexes(MODULES).map(moduleText)),
  tests: fc.array(testText, { minLength: TESTS, maxLength: TESTS }),
  rounds: fc.array(fc.array(edit, { minLength: 1, maxLength: 2 }), { minLength: EDITS, maxLength: EDITS }),
});

const withGlobals = (text) => text.replace(/const \{ test,.*\n/, 'const test = it;');
/** Jest and Vitest are slow to start, so they get all rounds only in a longer run. */
const FEW = RUNS > 1 ? EDITS : 2;

const RUNNERS = {
  node: { dialect: (text) => text, packages: [] },
  mocha: {},
  jest: { config: { 'jest.config.json': '{ "testMatch": ["**/test/*.js"], "transform": {} }' }, roundCount: FEW },
  vitest: {
    config: { 'vitest.config.mjs': "export default { test: { globals: true, include: ['test/*.js'] } };" },
    roundCount: FEW,
  },
};

for (const [runner, settings] of Object.entries(RUNNERS)) {
  const { dialect = withGlobals, packages = [runner], config, roundCount = EDITS } = settings;
  test(`after any edit, a cached ${runner} run has the verdicts of a full one`, async (t) => {
    const seen = { replayed: 0, failed: 0 };
    const property = fc.asyncProperty(scenario, async ({ modules, tests, rounds }) => {
      const box = sandbox(t, { ...config, [`src/m${MODULES}/index.js`]: 'module.exports = true;' }, packages);
      const env = {};
      const apply = ([name, text]) => {
        if (name.startsWith('V')) env[name] = text;
        else if (text === undefined) fs.rmSync(box.path(name), { force: true });
        else box.write({ [name]: dialect(text) });
      };
      for (const n of indexes(3)) box.write({ [`data/f${n}`]: 'good', [`data/d${n}/other`]: '' });
      for (const [n, text] of modules.entries()) apply([`src/m${n}/index.js`, text]);
      for (const [n, text] of tests.entries()) apply([`test/${n}.js`, text]);
      const run = async (...args) => {
        const words = [`--runner=${runner}`, '--chunk-size=auto', '--parallel=1', '--json=../report', ...args];
        const { code } = await box.start(words, { env }).ended;
        const { files } = JSON.parse(box.read('../report'));
        seen.replayed += files.filter((file) => file.cached).length;
        seen.failed += code;
        return { code, outcomes: files.map(({ path, outcome }) => [path, outcome]) };
      };
      const first = await run('--cache');
      assert.deepEqual(await run('--cache'), first);
      for (const edits of rounds.slice(0, roundCount)) {
        edits.forEach(apply);
        assert.deepEqual(await run('--cache'), await run());
      }
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    assert.ok(seen.replayed > 0 && seen.failed > 0, 'The seed shows no replay or no failure.');
  });
}
