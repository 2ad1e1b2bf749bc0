import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { nextConcurrency, nextStart, usableIdleCores } from '#src/engine/schedule.js';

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
  concurrency: fc.integer({ min: 1, max: 5 }),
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
  const property = fc.property(scenario, ({ jobs, concurrency, limit, keepOrder, endings }) => {
    const queue = [...jobs];
    const pipelines = Array.from({ length: concurrency }, (_, i) => ({ number: i + 1 }));
    const running = () => pipelines.flatMap((pipeline) => pipeline.job ?? []);
    const done = [];
    while (done.length < jobs.length) {
      const free = pipelines.filter((pipeline) => !pipeline.job);
      const limitOf = (suite) => (suite === 'b' ? limit : Infinity);
      const start = nextStart({
        queue,
        running: running(),
        free,
        concurrency,
        keepOrder,
        limitOf,
        pipelines: { initial: 1, most: concurrency },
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
  const state = {
    running: [],
    free: [{ number: 1 }, { number: 2, warmSuite: 'a' }],
    concurrency: 2,
    pipelines: { initial: 2, most: 2 },
    limitOf: () => 2,
  };
  assert.equal(nextStart({ ...state, queue: [{ file, alone: false }] }).pipeline, 2);
  assert.equal(nextStart({ ...state, queue: [{ file, alone: true }] }).pipeline, 1);
});

test('pipelines are added only while the CPU is idle and memory is free, and taken back when it is busy', () => {
  const concurrencyAfter = (concurrency, reading) =>
    nextConcurrency(
      concurrency,
      { running: concurrency, asleep: 0, hasSpareMemory: true, ...reading },
      { initial: 2, most: 4 },
    );
  assert.equal(concurrencyAfter(2, { idleCores: 1 }), 3);
  assert.equal(concurrencyAfter(4, { idleCores: 2 }), 4);
  assert.equal(concurrencyAfter(2, { idleCores: 1, running: 1 }), 2);
  assert.equal(concurrencyAfter(2, { idleCores: 1, hasSpareMemory: false }), 2);
  assert.equal(concurrencyAfter(4, { idleCores: 0 }), 3);
  assert.equal(concurrencyAfter(2, { idleCores: 0 }), 2);
  assert.equal(concurrencyAfter(4, { idleCores: 0, asleep: 2 }), 4);
});

test('an isolated file waits for a pipeline without a process, while other work is left', () => {
  const job = (expectedMs, isolate) => ({ file: { suite: 'a', locks: [], expectedMs, isolate }, alone: isolate });
  const start = (queue, warmSuite) =>
    nextStart({
      ...{ queue, running: [], free: [{ number: 1, warmSuite }], concurrency: 1 },
      ...{ pipelines: { initial: 1, most: 1 }, limitOf: () => 1 },
    }).index;
  const queue = [job(500, true), job(400), job(300)];
  assert.deepEqual([start(queue, 'a'), start(queue, undefined), start(queue.slice(0, 2), 'a')], [1, 0, 0]);
});

test('a pause of files that are known to work adds no pipeline, unless it lasts', () => {
  const working = [{ expectedMs: 900 }];
  const grows = (readings, running) =>
    nextConcurrency(
      2,
      { idleCores: usableIdleCores(readings, running), running: 2, hasSpareMemory: true },
      { initial: 2, most: 4 },
    ) > 2;
  assert.deepEqual(
    [grows([1], working), grows([1, 1, 1, 0], working), grows([1, 1, 1, 1], working)],
    [false, false, true],
  );
  assert.deepEqual([grows([1, 0], [...working, { expectedMs: 900, sleeps: true }]), grows([1, 0], [{}])], [true, true]);
});

test('files that sleep leave the cores to files that work, unless that would make the run longer', () => {
  const job = (expectedMs, sleeps) => ({ file: { suite: 'a', locks: [], expectedMs, sleeps } });
  const state = {
    running: [job(900, true)],
    free: [{ number: 2 }],
    concurrency: 2,
    pipelines: { initial: 1, most: 2 },
    limitOf: () => 2,
  };
  assert.equal(nextStart({ ...state, queue: [job(500, true), job(400), job(300), job(300)] }).index, 1);
  assert.equal(nextStart({ ...state, queue: [job(500, true), job(400), job(300)] }).index, 0);
});

test('the last free core goes to a long sleep that the remaining work would not cover', () => {
  const job = (expectedMs, sleeps) => ({ file: { suite: 'a', locks: [], expectedMs, sleeps } });
  const first = (running, ...queue) =>
    nextStart({
      running,
      queue,
      free: [{ number: 2 }],
      concurrency: 2,
      pipelines: { initial: 2, most: 4 },
      limitOf: () => 4,
    }).index;
  assert.equal(first([job(900)], job(800), job(500, true), job(400)), 1);
  assert.equal(first([], job(800), job(500, true), job(400)), 0);
  assert.equal(first([job(900)], job(800), job(500, true), job(400), job(400), job(400)), 0);
});
