import assert from 'node:assert/strict';
import { test } from 'node:test';
import { reconcile } from '#src/features/coverage/reconcile.js';
import { fromIstanbul } from '#src/features/coverage/shape.js';
import { CoverageSum } from '#src/features/coverage/sum.js';
import { runInstrumented } from './ast/istanbul.js';
import { SIGN } from './support.js';

const tallyOf = (text, use) => fromIstanbul(runInstrumented(text, '/a.js', use)['/a.js']);
const byLines = (hits) => ({
  shape: { statements: Object.keys(hits).map((line) => [+line, 0, +line, null]), functions: [], branches: [] },
  counts: Object.values(hits),
});

test('maps that differ in their columns give one set of branches', () => {
  const moved = SIGN.replaceAll('  ', '\t');
  const tallies = [tallyOf(SIGN, ({ sign }) => sign(1)), tallyOf(moved, ({ sign }) => [-1, 0].map(sign))];
  assert.deepEqual(reconcile(tallies).counts, [3, 1, 2, 1, 1, 0, 2, 3, 0, 1, 2, 1, 1]);
  assert.deepEqual(reconcile(tallies.toReversed()), reconcile(tallies));
});

test('a line that ran vouches only for its first statement, and for none in a function that it makes', () => {
  const fine = tallyOf('module.exports = (a) => {\nif (a) return 1;\nreturn a\n.then(() => 2);\n};', () => {});
  const { shape, counts } = reconcile([byLines({ 1: 0, 2: 5, 3: 5, 4: 5, 5: 5 }), fine]);
  assert.equal(shape, fine.shape);
  assert.deepEqual(counts.slice(0, 5), [1, 5, 0, 5, 0]);
});

test('maps of lines alone keep every line of each', () => {
  const { shape, counts } = reconcile([byLines({ 1: 1, 3: 0, 4: 0 }), byLines({ 2: 2, 3: 1 })]);
  assert.deepEqual(
    shape.statements.map(([line]) => line),
    [1, 2, 3, 4],
  );
  assert.deepEqual(counts, [1, 2, 1, 0]);
});

test('a negative count from a runner becomes zero', () => {
  const map = runInstrumented(SIGN, '/a.js', () => {})['/a.js'];
  assert.deepEqual(fromIstanbul({ ...map, b: { 0: [2, -1], 1: [0, 0] } }).counts.slice(-4), [2, 0, 0, 0]);
});

test('maps add up where two items share a location, and a negative count cancels no hit', () => {
  const map = () => runInstrumented(SIGN, '/a.js', ({ sign }) => sign(1))['/a.js'];
  const totalOf = (...maps) => {
    const sum = new CoverageSum(false);
    for (const data of maps) sum.addMap({ name: 'a.js', hash: '', tallies: [], tests: [] }, data);
    return sum.total().sources[0].tallies.map(({ counts }) => counts);
  };
  const twins = () => ({ ...map(), statementMap: { ...map().statementMap, 1: map().statementMap[0] } });
  assert.deepEqual(totalOf(twins(), twins(), twins()), totalOf(map(), map(), map()));
  assert.deepEqual(totalOf(map(), { ...map(), b: { 0: [-1, 2], 1: [0, 0] } })[0].slice(-4), [1, 2, 0, 0]);
});
