import assert from 'node:assert/strict';
import os from 'node:os';
import { test } from 'node:test';
import { usableCores } from '#src/process/capacity.js';

const coresWith = (files) => usableCores((name) => files[name] ?? '');

test("a container's CPU limit bounds the cores, under either version of cgroups", () => {
  assert.equal(coresWith({ 'cpu.max': '100000 100000\n' }), 1);
  assert.equal(coresWith({ 'cpu.max': '20000 100000\n' }), 1);
  assert.equal(coresWith({ 'cpu/cpu.cfs_quota_us': '100000\n', 'cpu/cpu.cfs_period_us': '100000\n' }), 1);
});

test('with no limit, every core counts', () => {
  for (const files of [
    {},
    { 'cpu.max': 'max 100000\n' },
    { 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' },
  ]) {
    assert.equal(coresWith(files), os.availableParallelism());
  }
});
