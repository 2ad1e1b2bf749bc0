import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { expandParts, hasSnapshotChanges, mergeParts, splitProblem } from '#src/engine/split-file.js';
import { pruneTree } from '#src/host/selection.js';

const name = fc.constantFrom('a', 'b', 'c');
const { suite } = fc.letrec((tie) => ({
  suite: fc.record({
    name,
    children: fc.array(fc.oneof({ maxDepth: 3 }, fc.record({ name }), tie('suite')), { maxLength: 5 }),
  }),
}));
/** `starts` may come from an older version of the file, with more or fewer tests. */
const split = fc.tuple(fc.array(fc.nat(25), { minLength: 1, maxLength: 4 }), fc.boolean()).map(([cuts, isTimed]) => ({
  count: cuts.length + 1,
  starts: isTimed ? [0, ...cuts.sort((a, b) => a - b)] : undefined,
}));

const resultsOf = (node, path = []) =>
  node.children?.flatMap((child) => resultsOf(child, [...path, child.name])) ?? [{ name: path, outcome: 'passed' }];

/** What a host would report for each part of this tree. */
function runParts(tree, { count, starts }) {
  return Array.from({ length: count }, (_, index) => {
    const own = JSON.parse(JSON.stringify(tree));
    const { outline } = pruneTree(
      own,
      { selection: { kind: 'part', index, count, starts } },
      {
        childrenOf: (node) => node.children,
        setChildren: (node, children) => Object.assign(node, { children }),
        describe: (_test, path) => ({ name: path.map((node) => node.name) }),
      },
    );
    const times = { startMs: index, durationMs: 30, startupMs: 10, windDownMs: 0, sleptMs: 0 };
    return {
      outcome: 'passed',
      tests: resultsOf(own),
      outlines: [outline],
      errors: [],
      notes: [],
      artifacts: [],
      ...times,
    };
  });
}

test('the merged parts have the tests of the whole file, in its order, wherever it is cut', () => {
  const property = fc.property(suite, split, (tree, cut) => {
    const parts = runParts(tree, cut);
    assert.equal(splitProblem(parts), undefined);
    const { tests, outcome, durationMs } = mergeParts(parts);
    assert.deepEqual([tests, outcome, durationMs], [resultsOf(tree), 'passed', 10 + 20 * cut.count]);
  });
  fc.assert(property, { seed: 12, numRuns: 300 });
});

test('parts that lose, repeat, add or rename a test never stand for the file', () => {
  const faults = [
    (part) => part.tests.pop(),
    (part) => part.tests.push(part.tests[0]),
    (part) => part.tests.push({ name: ['new'], outcome: 'passed' }),
    (part) => part.outlines[0].selected.pop() + part.tests.pop(),
    (part) => part.outlines[0].tests.push(['new']),
    (part) => part.outlines.pop(),
    (part) => Object.assign(part, { outcome: 'crashed' }),
  ];
  const property = fc.property(suite, split, fc.constantFrom(...faults), (tree, cut, spoil) => {
    const parts = runParts(tree, cut);
    const part = parts.find(({ tests }) => tests.length > 0);
    fc.pre(part !== undefined);
    // A repeated test under a test's name reads as its subtest.
    fc.pre(spoil !== faults[1] || part.tests[0].name.length === 1);
    spoil(part);
    assert.equal(mergeParts(parts, splitProblem(parts)).outcome, 'failed');
  });
  fc.assert(property, { seed: 12, numRuns: 300 });
});

test('a snapshot is obsolete only if no part checked it, and namesakes in two parts are refused', () => {
  const withUse = (...uses) =>
    runParts({ children: [{ name: 'a' }, { name: 'b' }] }, { count: 2 }).map((part, index) => ({
      ...part,
      snapshotUse: { names: [], unchecked: [], needsWrite: false, ...uses[index] },
    }));
  assert.equal(hasSnapshotChanges(withUse({ unchecked: ['b 1'] }, { unchecked: ['a 1'] })), false);
  assert.equal(hasSnapshotChanges(withUse({ unchecked: ['b 1', 'c 1'] }, { unchecked: ['a 1', 'c 1'] })), true);
  assert.equal(hasSnapshotChanges(withUse({}, { needsWrite: true })), true);
  assert.match(splitProblem(withUse({ names: ['a'] }, { names: ['a'] })), /same name/);
});

test('each part takes the place in the queue that its length gives it', () => {
  const job = (id, expectedMs, ...parts) => ({
    file: { id, expectedMs, parts: parts.length > 0 ? parts.map((ms) => ({ expectedMs: ms })) : undefined },
  });
  const jobs = [job('a', 9, 3, 6), job('b', 5), job('c', 2)];
  const order = (keepOrder) => expandParts(jobs, keepOrder).map(({ file }) => file.id + file.expectedMs);
  assert.deepEqual(order(false), ['a6', 'b5', 'a3', 'c2']);
  assert.deepEqual(order(true), ['a3', 'a6', 'b5', 'c2']);
});

test('the time after the last test counts once, so that a file that waits for a connection is not split for it', () => {
  const part = { tests: [], errors: [], notes: [], artifacts: [], startupMs: 10, windDownMs: 3000, durationMs: 3030 };
  assert.equal(mergeParts([part, part]).durationMs, 3050);
});
