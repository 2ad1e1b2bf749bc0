import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { listen, RpcClient } from '#src/runners/vitest/host/rpc.js';
import { sandbox } from '../../../support/sandbox.js';

test('calls of any size come back whole and to their own caller, and so do errors', async (t) => {
  const address = sandbox(t).path('../link');
  const server = await listen(address, {
    echo: (value) => value,
    fail: () => Promise.reject(new Error('no such module')),
  });
  const link = new RpcClient(address, () => {});
  t.after(() => {
    link.keepAlive(false);
    server.close();
  });

  const value = fc.oneof(
    fc.bigInt(),
    fc.string(),
    fc.nat(200_000).map((size) => 'é'.repeat(size)),
  );
  const echoes = async (values) =>
    assert.deepEqual(await Promise.all(values.map((one) => link.call('echo', one))), values);
  await fc.assert(fc.asyncProperty(fc.array(value), echoes), { seed: 1, numRuns: 30 });
  await assert.rejects(link.call('fail'), /no such module/);
});
