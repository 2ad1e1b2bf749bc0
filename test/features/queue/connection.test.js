// @requires-package ioredis
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import tls from 'node:tls';
import { addressOf } from '#src/features/queue/address.js';
import { RedisConnection } from '#src/features/queue/connection.js';
import { timeoutsOf } from '#src/features/queue/timeouts.js';

test('rediss:// names its server in the handshake', async (t) => {
  const [names, heard] = [[], new AbortController()];
  const server = tls.createServer({
    SNICallback(name, answer) {
      names.push(name);
      heard.abort();
      answer(new Error('This server has no certificate.'));
    },
  });
  await once(server.listen(0, 'localhost'), 'listening');
  t.after(() => server.close());
  await RedisConnection.open(`rediss://localhost:${server.address().port}`, timeoutsOf(60_000), heard.signal);
  assert.equal(names[0], 'localhost');
});

test('an IP address is no server name, and redis:// needs none', () => {
  for (const url of ['rediss://127.0.0.1', 'rediss://[::1]:6380', 'redis://localhost']) {
    assert.equal(addressOf(url).serverName, undefined);
  }
});
