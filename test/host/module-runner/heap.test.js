import assert from 'node:assert/strict';
import { test } from 'node:test';
import v8 from 'node:v8';
import vm from 'node:vm';
import { collectFinishedFiles } from '#src/host/module-runner/heap.js';

const usedMb = () => v8.getHeapStatistics().used_heap_size / 1024 ** 2;

test('sandboxes are collected once the heap has grown enough, and later ones get no gc()', () => {
  collectFinishedFiles();
  const before = usedMb();
  const sandboxes = [];
  while (usedMb() < 2 * before + 100) sandboxes.push(vm.runInNewContext('this.held = Array(2e6).fill(0.5); this'));
  sandboxes.length = 0;
  collectFinishedFiles();
  assert.ok(usedMb() < before + 50);
  assert.equal(vm.runInNewContext('typeof gc'), 'undefined');
});
