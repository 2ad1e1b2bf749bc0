import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { UsageError } from '#src/core/usage-error.js';
import { digest } from '#src/features/coverage/sources.js';
import { sandbox } from '../../support/sandbox.js';
import { snapshotOf } from './programs.js';
import { artifact, collectorIn, finish, lineHits, returns, SIGN } from './support.js';

const NAME = 'src/a.subject.js';

async function exported(t, driver) {
  const box = sandbox(t, { [NAME]: SIGN, '../outside.js': SIGN });
  const collector = await collectorIn(box, { driver }, { blob: 'blob' });
  await collector.add('test/a.test.js', [artifact(box, 'v8', snapshotOf(box.path(NAME), SIGN, []))]);
  return { box, stored: await collector.export(false) };
}

const refusal = (message) => (error) => error instanceof UsageError && message.test(error.message);

test('refuses other sources, other formats, and paths that leave the project, and then adds nothing', async (t) => {
  const { box, stored } = await exported(t, 'ast');
  const [partial] = stored.parts;
  const withPart = (fields) => ({ ...stored, parts: [partial, { ...partial, ...fields }] });
  fs.symlinkSync(box.path('../outside.js'), box.path('src/link.js'));
  assert.ok(!JSON.stringify(partial).includes(box.root));
  const collector = await collectorIn(box);
  const withSource = (fields) => withPart({ sources: [{ ...partial.sources[0], ...fields }] });

  for (const name of [
    '../outside.js',
    box.path('../outside.js'),
    'src/link.js',
    'src/../src/a.subject.js',
    'src',
    'a\0',
  ]) {
    assert.throws(() => collector.import(withSource({ name })), refusal(/is not a file of this project/), name);
  }
  assert.throws(() => collector.import(withSource({ hash: digest('') })), refusal(/src\/a\.subject\.js is different/));
  assert.throws(() => collector.import(withSource({ tallies: [{ counts: [1] }] })), refusal(/damaged/));
  assert.throws(
    () => collector.import(withPart({ scripts: [{ sources: ['../outside.js'], functions: [] }] })),
    refusal(/damaged/),
  );
  assert.throws(() => collector.import({ ...stored, version: 99 }), refusal(/format 99/));
  assert.deepEqual((await collector.export(false)).parts, []);
});

function* pathsIn(value, path = []) {
  if (path.length > 0) yield path;
  if (typeof value === 'object' && value)
    for (const key of Object.keys(value)) yield* pathsIn(value[key], [...path, key]);
}

for (const driver of ['ast', 'c8']) {
  test(`any damage is refused or harmless, with ${driver}`, async (t) => {
    const { box, stored } = await exported(t, driver);
    const junk = fc.constantFrom(null, -1, 1.5, 2 ** 40, '..', [], [[]], {}, true);
    const property = fc.asyncProperty(fc.constantFrom(...pathsIn(stored)), junk, async (path, value) => {
      const damaged = structuredClone(stored);
      path.slice(0, -1).reduce((part, key) => part[key], damaged)[path.at(-1)] = value;
      const collector = await collectorIn(box, { lcov: box.path('../lcov.info') });
      try {
        collector.import(damaged);
      } catch (error) {
        return assert.ok(error instanceof UsageError, error);
      }
      await finish(collector);
      assert.doesNotMatch(box.read('../lcov.info'), /[:,](?:-|NaN|undefined)/);
    });
    await fc.assert(property, { seed: 7, numRuns: 80 });
  });
}

test('a draining export holds only what is new, and an export knows who handed over', async (t) => {
  const { box, stored } = await exported(t, 'ast');
  const collector = await collectorIn(box);
  collector.import(stored);
  const tests = ['a', 'b'].map((name) => ({ path: `test/${name}.test.js`, outcome: 'passed', ran: true }));
  assert.match((await finish(collector, { tests })).problems.join(), /1 test file .* \(test\/b\.test\.js\)/);
  assert.equal((await collector.export(true)).parts[0].sources.length, 1);
  assert.equal((await collector.export(true)).parts.length, 0);
});

test('coverage of format 1 still opens', async (t) => {
  const box = sandbox(t, { [NAME]: SIGN });
  const counts = [1, 1, 0, 0, 0, 0, 1, 1, 0, 1, 0, 0, 0];
  const source = { name: NAME, hash: digest(SIGN), tallies: [{ counts }], tests: [] };
  const collector = await collectorIn(box, { lcov: box.path('lcov.info') });
  collector.import({
    version: 1,
    driver: 'ast',
    tests: [],
    warnings: [],
    problems: [],
    sources: [source],
    scripts: [],
  });
  assert.deepEqual((await finish(collector)).problems, []);
  assert.deepEqual(returns(lineHits(box.read('lcov.info'))[NAME]), [1, 0, 0, 0]);
});
