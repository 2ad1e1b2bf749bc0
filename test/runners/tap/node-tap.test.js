import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nodeTapProducer } from '#src/runners/tap/node-tap.js';
import { sandbox } from '../../support/sandbox.js';

test(`node-tap's command line wins over its config, and both reach each file`, async (t) => {
  const tap = { jobs: 8, 'test-env': ['STAGE=a=b'], 'node-arg': ['--expose-gc'], before: 'seed.js', bail: false };
  const box = sandbox(t, {
    'package.json': { tap },
    'node_modules/@tapjs/typescript/package.json': { version: '3.0.0' },
  });
  const warnings = [];
  const context = {
    config: { root: box.root, filter: 'wanted' },
    leaveOut() {},
    notify: (_level, message) => warnings.push(message),
  };
  const words = ['run', '-j2', '--timeout', '60', '-R', 'terse', '--only', 'checks/*.js'];
  const producer = await nodeTapProducer(words, { folder: box.path('node_modules/tap'), version: '21.0.0' }, context);

  assert.deepEqual([producer.files, producer.workerLimit], [['checks/*.js'], 2]);
  assert.deepEqual(producer.env, { TAP: '1', STAGE: 'a=b', TAP_ONLY: '1', TAP_TIMEOUT: '60', TAP_GREP: '/wanted/' });
  assert.deepEqual(producer.flags(box.path('checks/a.js')), ['--expose-gc']);
  assert.match(producer.flags(box.path('checks/a.ts'))[0], /^--import=file:.*@tapjs\/typescript/);
  assert.deepEqual(
    ['checks/fixtures/a.js', 'checks/a.js'].map((file) => producer.ignores(file)),
    [true, false],
  );
  assert.match(warnings.join(), /"before" has no effect here\. Use "setup"/);
});
