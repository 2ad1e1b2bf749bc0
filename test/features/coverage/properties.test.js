// What must hold for any program and any way to split its runs, with either driver and with maps from Jest among them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { sandbox } from '../../support/sandbox.js';
import { runInstrumented } from './ast/istanbul.js';
import { inputs, program, snapshotOf } from './programs.js';
import { artifact, collectorIn, finish } from './support.js';

const NAME = 'src/a.subject.js';
const processes = fc.array(
  fc.record({ numbers: inputs, rank: fc.nat(), shard: fc.nat(2), isJest: fc.nat(5).map((n) => n === 3) }),
  { minLength: 2, maxLength: 6 },
);

for (const driver of ['ast', 'c8']) {
  test(`order, growth and sharding, with ${driver}`, async (t) => {
    const [box, checkout] = [sandbox(t), sandbox(t)];
    const open = (place) => collectorIn(place, { driver, raw: place.path('raw.json') }, { cache: true });
    const report = async (collector, place = box) => {
      assert.deepEqual((await finish(collector)).problems, []);
      return { ...JSON.parse(place.read('raw.json'))[place.path(NAME)], path: NAME };
    };
    const fold = async (runs) => {
      const collector = await open(box);
      for (const { testPath, artifacts } of runs) await collector.add(testPath, artifacts);
      return collector;
    };
    const coveredLines = ({ statementMap, s }) =>
      Object.keys(s).flatMap((key) => (s[key] ? statementMap[key].start.line : []));

    const property = fc.asyncProperty(program, processes, async (text, specs) => {
      for (const place of [box, checkout]) place.write({ [NAME]: text });
      const runs = specs.map((spec, index) => {
        // Under c8 a map from Jest brings another set of lines with it, so there is no line-by-line comparison.
        const data =
          spec.isJest && driver === 'ast'
            ? artifact(
                box,
                'istanbul',
                runInstrumented(text, box.path(NAME), (run) => spec.numbers.map((n) => run(n))),
              )
            : artifact(box, 'v8', snapshotOf(box.path(NAME), text, spec.numbers));
        return { ...spec, testPath: `test/${index}.test.js`, artifacts: [data] };
      });
      const whole = await report(await fold(runs));

      assert.deepEqual(
        await report(await fold(runs.toSorted((a, b) => a.rank - b.rank))),
        whole,
        'order does not matter',
      );

      const before = coveredLines(await report(await fold(runs.slice(1))));
      assert.deepEqual(
        before.filter((line) => !coveredLines(whole).includes(line)),
        [],
        'a process uncovers no line',
      );

      const [merged, replayed] = [await open(checkout), await open(checkout)];
      const send = (partial, to) => to.import(JSON.parse(JSON.stringify(partial)));
      for (const shard of [0, 1, 2])
        send(await (await fold(runs.filter((run) => run.shard === shard))).export(false), merged);
      assert.deepEqual(await report(merged, checkout), whole, 'sharded equals unsharded');
      for (const { testPath, artifacts } of runs)
        send(await (await open(box)).partialOf(testPath, artifacts), replayed);
      assert.deepEqual(await report(replayed, checkout), whole, 'replayed equals run');
    });
    await fc.assert(property, { seed: 5, numRuns: 15 });
  });
}
