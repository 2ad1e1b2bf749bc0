import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { unstartedResult } from '#src/core/results.js';
import { Backlog } from '#src/features/queue/backlog.js';
import { report } from '#src/features/queue/messages.js';
import { ResultCollector } from '#src/features/queue/result-collector.js';
import { RemoteWorker, WorkerRegistry } from '#src/features/queue/worker-registry.js';

const FILE = { id: 'a.test.js', path: 'a.test.js', suite: 'all' };

test('a file finishes once, with one coverage, and fails if any worker saw it fail', async () => {
  const said = fc.record({
    by: fc.constantFrom('x', 'y'),
    type: fc.constantFrom('finished', 'revised'),
    outcome: fc.constantFrom('passed', 'failed', 'skipped'),
  });
  const property = fc.asyncProperty(said, fc.array(said), async (first, later) => {
    const [results, events, imported, workers] = [new Map(), [], [], new WorkerRegistry()];
    const emit = ({ type, result }) => events.push(type) && results.set(result.id, result);
    const sink = {
      root: '/p',
      files: [FILE],
      results,
      problems: [],
      emit,
      importCoverage: async (data) => imported.push(data),
    };
    const collector = new ResultCollector(sink, new Backlog([]), workers);
    const all = [{ ...first, type: 'finished' }, ...later];
    for (const [coverage, { by, type, outcome }] of all.entries()) {
      const result = unstartedResult({ ...FILE, path: '../../elsewhere' }, outcome, '');
      await collector.read(workers.get(by), { type, result, isSettled: true, coverage });
      await collector.read(workers.get(by), {
        type,
        result: { ...result, id: 'unplanned' },
        isSettled: true,
        coverage,
      });
    }
    assert.equal(events.lastIndexOf('file-finished'), 0);
    assert.deepEqual([imported, [...results.values()].map(({ path }) => path)], [[0], [FILE.path]]);
    assert.equal(
      results.get(FILE.id).outcome === 'failed',
      all.some(({ outcome }) => outcome === 'failed'),
    );
  });
  await fc.assert(property, { seed: 7, numRuns: 200 });
});

test('reports are read once each and in order, however they arrive', () => {
  const arrivals = fc.shuffledSubarray([0, 1, 2, 3, 4, 0, 2, 4], { minLength: 8 });
  const property = fc.property(arrivals, (sequences) => {
    const worker = new RemoteWorker('x');
    const read = sequences.flatMap((sequence) => worker.inOrder({ sequence, sentMs: 0 }, 0));
    assert.deepEqual(
      read.map(({ sequence }) => sequence),
      [0, 1, 2, 3, 4],
    );
  });
  fc.assert(property, { seed: 7, numRuns: 50 });
});

test('a report is refused where a pass hides a failed test, or a field is missing', () => {
  const holding = (result) => report({ worker: 'x', sequence: 0, sentMs: 0, messages: [{ type: 'revised', result }] });
  const passed = unstartedResult(FILE, 'passed', '');
  assert.equal(holding(passed), true);
  assert.equal(holding({ ...passed, tests: [{ name: ['t'], outcome: 'failed', durationMs: 0 }] }), false);
  assert.equal(holding({ ...passed, notes: undefined }), false);
});
