import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { outline } from '#src/features/coverage/ast/outline.js';
import { RangeCounter } from '#src/features/coverage/v8/range-counter.js';
import { parseSource } from '#src/plan/syntax-tree.js';
import { itemsOf, listItems, runInstrumented } from '../ast/istanbul.js';
import { inputs, program, snapshotOf } from '../programs.js';

const FILE = '/a.subject.js';

function assertCountsAsIstanbul(text, numbers) {
  const counter = new RangeCounter(outline(parseSource(FILE, text)), ({ start }) => start);
  const ours = listItems(counter.read(snapshotOf(FILE, text, numbers).scripts[0].functions));
  const map = runInstrumented(text, FILE, (run) => numbers.map((number) => run(number)));
  assert.deepEqual(ours, itemsOf(map[FILE]));
}

test("every count of a random program is that of Istanbul's instrumenter", () => {
  fc.assert(fc.property(program, inputs, assertCountsAsIstanbul), {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 40),
  });
});

test('what follows an early return and a conditional did not run', () => {
  assertCountsAsIstanbul('module.exports = (n) => {\nif (n) return;\nconst a = n ? 1 : 2;\nreturn a;\n};', [1]);
});

test('a function is made by the code around it, at the very start of a file too', () => {
  assertCountsAsIstanbul('() => 0;\nconst never = () => 1, a = (b) => (c) => 2;\nmodule.exports = a;', [1, 2]);
});

test('class fields run with their class or with each instance', () => {
  const text = `class A { static s = 1; a = 2; static t = () => 3; b = () => 4; static { this.u = 5; } c = 6; m() { return 7; } }
    const B = class { d = 8; }, C = class { static e = 9; };
    module.exports = (n) => (n ? new A().b() : 0);`;
  for (const numbers of [[], [1, 1, 1]]) assertCountsAsIstanbul(text, numbers);
});
