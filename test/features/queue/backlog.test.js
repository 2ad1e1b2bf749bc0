import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Backlog } from '#src/features/queue/backlog.js';

const shapes = fc.array(fc.record({ size: fc.integer({ min: 1, max: 3 }), locks: fc.subarray(['a', 'b', 'c']) }), {
  maxLength: 30,
});

test('all work gets done, no lock is held twice, and nothing waits for a free lock', () => {
  const property = fc.property(
    shapes,
    fc.integer({ min: 1, max: 40 }),
    fc.infiniteStream(fc.nat()),
    (all, window, dice) => {
      const work = all.map(({ size, locks }, i) => ({
        locks,
        ids: Array.from({ length: size }, (_, k) => `${i}.${k}`),
      }));
      const workOf = (id) => work[Number.parseInt(id, 10)];
      const roll = (sides) => dice.next().value % sides;
      const backlog = new Backlog(work);
      const [unfinished, finished, jobIds] = [[], new Set(), []];
      for (let repeats = 3; !backlog.isDone; ) {
        for (const { ids, jobId } of backlog.release(window)) {
          unfinished.push(...ids);
          jobIds.push(jobId);
        }
        const held = [...new Set(unfinished.map(workOf))].flatMap(({ locks }) => locks);
        assert.equal(new Set(held).size, held.length);
        if (window > 2 * work.length) {
          const waiting = work.filter(({ ids }) => ids.some((id) => !finished.has(id) && !unfinished.includes(id)));
          assert.ok(waiting.every(({ locks }) => locks.some((lock) => held.includes(lock))));
        }
        assert.notEqual(unfinished.length, 0);
        const [id] = unfinished.splice(roll(unfinished.length), 1);
        backlog.finish(id);
        backlog.finish(id);
        finished.add(id);
        if (roll(5) === 0 && repeats-- > 0) backlog.repeat(id);
      }
      assert.equal(finished.size, work.flatMap(({ ids }) => ids).length);
      assert.deepEqual([unfinished, new Set(jobIds).size], [[], jobIds.length]);
    },
  );
  fc.assert(property, { seed: 7, numRuns: 200 });
});

test('only a window of the work is in the queue', () => {
  const backlog = new Backlog(Array.from({ length: 1000 }, (_, i) => ({ ids: [String(i)], locks: [] })));
  assert.equal(backlog.release(8).length, 8);
  backlog.finish('0');
  assert.deepEqual(backlog.release(8), []);
  backlog.finish('1');
  assert.deepEqual(
    backlog.release(8).flatMap(({ ids }) => ids),
    ['8', '9'],
  );
});
