import assert from 'node:assert/strict';
import { test } from 'node:test';
import { addressOf } from '#src/features/queue/address.js';
import { runIdOf } from '#src/features/queue/run-id.js';
import { sandbox } from '../../support/sandbox.js';
import { PASSING } from '../../support/sources.js';
import { freePort } from './support.js';

/** Makes the optional packages look as if they were not installed, and traces each try at loading one. */
const HIDING = {
  'hooks.mjs': `import fs from 'node:fs';
    export function resolve(name, context, next) {
      if (!/^(bullmq|ioredis)$/.test(name)) return next(name, context);
      fs.appendFileSync(process.env.TRACE, JSON.stringify(name) + '\\n');
      return next('no-such-package', context);
    }`,
  'hide.cjs': `const Module = require('node:module');
    if (process.argv[1]?.endsWith('paralane.js')) {
      Module.register('./hooks.mjs', require('node:url').pathToFileURL(__filename));
      const load = Module._load;
      Module._load = (name, ...rest) => load(/^(bullmq|ioredis)$/.test(name) ? 'no-such-package' : name, ...rest);
    }`,
};

test('only --queue needs the optional packages, and it says so where they are missing', async (t) => {
  const box = sandbox(t, { ...HIDING, 'test/a.test.js': PASSING });
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(box.path('hide.cjs'))}` };
  await box.run(['--shard=1/1', '--blob=1.blob'], { env });
  assert.deepEqual(box.traces(), []);
  const queue = [`--queue=redis://127.0.0.1:${await freePort()}`, '--run-id=1'];
  await box.refuses(queue, /needs the optional packages bullmq and ioredis.*\n.*npm install/, { env });
});

test('a queue that cannot work is refused before any test starts', async (t) => {
  const box = sandbox(t, { 'test/a.test.js': PASSING });
  const queue = `--queue=redis://:hunter2@127.0.0.1:${await freePort()}`;
  const [{ code, output }] = await Promise.all([
    box.start([queue, '--run-id=1', '--queue-timeout=1s']).ended,
    box.refuses([queue, '--run-id=1', '--shard=1/2'], /--shard can't be used with --queue/),
    box.refuses(['worker'], /needs --queue/),
    box.refuses([queue.slice('--queue='.length)], /matches "redis:\/\/\*\*\*@127/),
  ]);
  assert.equal(code, 2);
  assert.match(output, /Redis at 127\.0\.0\.1:\d+ did not answer within 3s \(connect ECONNREFUSED/);
  assert.doesNotMatch(output, /hunter2/);
});

test("the run id is the CI's build id, unless one is given", () => {
  assert.equal(runIdOf(undefined, { GITHUB_RUN_ID: '17', GITHUB_RUN_ATTEMPT: '2' }), '17-2');
  assert.equal(runIdOf(undefined, { GITHUB_RUN_ID: '', CI_PIPELINE_ID: '5' }), '5');
  assert.equal(runIdOf('mine', { CI_PIPELINE_ID: '5' }), 'mine');
  assert.throws(() => runIdOf(undefined, {}), /needs a --run-id/);
});

test('an address shows no password, wherever in the URL that stands', () => {
  for (const url of [
    'redis://:a%40b@host',
    'redis://me:a%40b@host/2',
    'redis://a%40b@host',
    'rediss://host?password=a@b',
  ]) {
    const { shown, scrub } = addressOf(url);
    assert.equal(shown, 'host:6379');
    assert.equal(scrub(`unknown command 'AUTH' 'a@b' from ${url}`), "unknown command 'AUTH' '***' from ***");
  }
});
