import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { Recorder } from '#src/features/coverage/host/recorder.js';
import { sandbox } from '../../../support/sandbox.js';
import { collectorIn, finish, lineHits, settingsIn } from '../support.js';

test('snapshots add up to one long snapshot, also where a function waits across them', async (t) => {
  const box = sandbox(t, {
    'src/a.js': `exports.wait = async (promise) => {
      await promise;
      const never = () => {
        return 'never';
      };
      return never;
    };
    exports.later = () => {
      return 'later';
    };`,
    'node_modules/dependency/index.js': 'exports.a = 1;',
  });
  const { scopes, folder } = await settingsIn(box);
  const recorder = new Recorder({ selection: scopes[0].selection, texts: folder });
  const require = createRequire(box.path('package.json'));

  require('dependency');
  const waiting = require('./src/a.js').wait();
  recorder.writeSnapshot(box.path('../1.json'));
  await waiting;
  require('./src/a.js').later();
  recorder.writeSnapshot(box.path('../2.json'));

  assert.deepEqual(
    JSON.parse(box.read('../1.json')).scripts.map(({ path }) => path),
    [box.path('src/a.js')],
  );
  const collector = await collectorIn(box, { lcov: box.path('lcov.info') });
  await collector.add(
    'a.test.js',
    ['../1.json', '../2.json'].map((name) => ({ kind: 'v8', path: box.path(name) })),
  );
  await finish(collector);
  assert.deepEqual(lineHits(box.read('lcov.info')), { 'src/a.js': { 1: 1, 2: 1, 3: 1, 4: 0, 6: 1, 8: 1, 9: 1 } });
});
