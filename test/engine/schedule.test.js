import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { nextConcurrency, nextStart } from '#src/engine/schedule.js';

const job = fc.record({
  file: fc.record({
    suite: fc.constantFrom('a', 'b'),
    locks: fc.subarray(['db', 'port', 'cache'], { maxLength: 2 }),
    sleeps: fc.boolean(),
    expectedMs: fc.nat(100),
    serial: fc.nat(7).map((n) => n === 0),
  }),
  alone: fc.boolean(),
});
const scenario = fc.record({
  jobs: fc.array(job, { maxLength: 30 }),
  width: fc.integer({ min: 1, max: 5 }),
  limit: fc.integer({ min: 1, max: 5 }),
  keepOrder: fc.boolean(),
  endings: fc.infiniteStream(fc.nat()),
});

function mayRunTogether(jobs, limit) {
  const locks = jobs.flatMap(({ file }) => file.locks);
  const fitsSerial = jobs.length <= 1 || jobs.every(({ file }) => !file.serial);
  return (
    new Set(locks).size === locks.length && fitsSerial && jobs.filter(({ file }) => file.suite === 'b').length <= limit
  );
}

test('every file runs once, no lock or pipeline is shared, and no pipeline idles while a file could run', () => {
  const property = fc.property(scenario, ({ jobs, width, limit, keepOrder, endings }) => {
    const queue = [...jobs];
    const pipelines = Array.from({ length: width }, (_, i) => ({ number: i + 1 }));
    const running = () => pipelines.flatMap((pipeline) => pipeline.job ?? []);
    const done = [];
    while (done.length < jobs.length) {
      const free = pipelines.filter((pipeline) => !pipeline.job);
      const limitOf = (suite) => (suite === 'b' ? limit : Infinity);
      const start = nextStart({
        queue,
        running: running(),
        free,
        width,
        keepOrder,
        limitOf,
        pipelines: { initial: 1, most: width },
      });
      const firstRunnable = queue.findIndex((waiting) => mayRunTogether([...running(), waiting], limit));
      if (start) {
        if (keepOrder) assert.equal(start.index, firstRunnable);
        const pipeline = free.find(({ number }) => number === start.pipeline);
        [pipeline.job] = queue.splice(start.index, 1);
        assert.ok(mayRunTogether(running(), limit));
        continue;
      }
      assert.ok(free.length === 0 || firstRunnable < 0, 'a pipeline idles');
      const busy = pipelines.filter((pipeline) => pipeline.job);
      assert.ok(busy.length > 0, 'deadlock');
      const pipeline = busy[endings.next().value % busy.length];
      done.push(pipeline.job);
      Object.assign(pipeline, { job: undefined, warmSuite: pipeline.job.alone ? undefined : pipeline.job.file.suite });
    }
    assert.equal(new Set(done).size, jobs.length);
  });
  fc.assert(property, { seed: 4, numRuns: 400 });
});

test('a file goes to the pipeline whose process it can use, and one that must be alone spares it', () => {
  const file = { suite: 'a', locks: [], serial: false };
  const board = {
    running: [],
    free: [{ number: 1 }, { number: 2, warmSuite: 'a' }],
    width: 2,
    pipelines: { initial: 2, most: 2 },
    limitOf: () => 2,
  };
  assert.equal(nextStart({ ...board, queue: [{ file, alone: false }] }).pipeline, 2);
  assert.equal(nextStart({ ...board, queue: [{ file, alone: true }] }).pipeline, 1);
});

test('pipelines are added only while the CPU is idle and memory is free, and taken back when it is busy', () => {
  const widthAfter = (width, reading) =>
    nextConcurrency(width, { running: width, asleep: 0, hasSpareMemory: true, ...reading }, { initial: 2, most: 4 });
  assert.equal(widthAfter(2, { idleCores: 1 }), 3);
  assert.equal(widthAfter(4, { idleCores: 2 }), 4);
  assert.equal(widthAfter(2, { idleCores: 1, running: 1 }), 2);
  assert.equal(widthAfter(2, { idleCores: 1, hasSpareMemory: false }), 2);
  assert.equal(widthAfter(4, { idleCores: 0 }), 3);
  assert.equal(widthAfter(2, { idleCores: 0 }), 2);
  assert.equal(widthAfter(4, { idleCores: 0, asleep: 2 }), 4);
});

test('files that sleep leave the cores to files that work, unless that would make the run longer', () => {
  const job = (expectedMs, sleeps) => ({ file: { suite: 'a', locks: [], expectedMs, sleeps } });
  const board = {
    running: [job(900, true)],
    free: [{ number: 2 }],
    width: 2,
    pipelines: { initial: 1, most: 2 },
    limitOf: () => 2,
  };
  assert.equal(nextStart({ ...board, queue: [job(500, true), job(400), job(300), job(300)] }).index, 1);
  assert.equal(nextStart({ ...board, queue: [job(500, true), job(400), job(300)] }).index, 0);
});
