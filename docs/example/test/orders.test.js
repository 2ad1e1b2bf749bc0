import assert from 'node:assert/strict';
import { test } from 'node:test';
import { emptyStore } from '../store.js';

test('orders are numbered from 1', async (t) => {
  const orders = await emptyStore(t);
  await orders.place([{ cents: 6000, count: 1 }]);
  await orders.place([{ cents: 8000, count: 1 }], 'STAFF');
  assert.deepEqual(await orders.all(), [
    { id: 1, cents: 6000 },
    { id: 2, cents: 6000 },
  ]);
});
