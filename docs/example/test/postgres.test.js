// @requires-package pg ^8.11 -- the reporting database needs the PostgreSQL client
// @requires-env DATABASE_URL
import assert from 'node:assert/strict';
import { test } from 'node:test';
import pg from 'pg';

test('the reporting database answers', async (t) => {
  const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
  t.after(() => pool.end());
  assert.deepEqual((await pool.query('SELECT 1 AS up')).rows, [{ up: 1 }]);
});
