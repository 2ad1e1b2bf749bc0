// @requires-command redis-server
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';
import { startRedis } from './support.js';

test('a worker splits a file among its pipelines, and the coordinator gets one result', async (t) => {
  const source = nodeTest(`for (const n of [1, 2, 3]) test('step ' + n, () => trace(n));`);
  const box = sandbox(t, { 'test/a.test.js': `// @paralane-split\n${source}` });
  const queue = [`--queue=${(await startRedis(t)).url}`, '--run-id=split'];
  const worker = box.start(['worker', ...queue, '--parallel=2']);
  const [{ parts, tests }] = (await box.run(queue)).report.files;
  assert.deepEqual([parts, tests.length, box.traces().sort(), (await worker.ended).code], [2, 3, [1, 2, 3], 0]);
});
