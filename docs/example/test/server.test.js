import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { createServer } from '../src/server.js';
import { emptyStore } from '../store.js';

async function startShop(t) {
  const server = createServer(await emptyStore(t)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  return (body) =>
    fetch(`http://127.0.0.1:${server.address().port}`, body && { method: 'POST', body: JSON.stringify(body) });
}

test('an order that was placed is listed', async (t) => {
  const request = await startShop(t);
  assert.equal((await request({ items: [{ cents: 500, count: 2 }] })).status, 201);
  assert.deepEqual(await (await request()).json(), [{ id: 1, cents: 1490 }]);
});

test('an unknown discount code is refused', async (t) => {
  const request = await startShop(t);
  assert.equal((await request({ items: [{ cents: 500, count: 1 }], code: 'FREE' })).status, 400);
});
