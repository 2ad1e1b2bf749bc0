import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SuiteServices } from '#src/run/suite-services.js';

test('a suspended service comes back when asked, with the requests of its opening and no later ones', async () => {
  const log = [];
  const services = new SuiteServices(() => {
    log.push('start');
    return { ask: async (request) => log.push(request) && `${request} done`, stop: async () => log.push('stop') };
  });
  const service = services.start('Helper', {});
  await service.ask('open');
  services.finishOpening();
  await services.suspend();
  assert.deepEqual(await Promise.all([service.ask('a'), service.ask('b')]), ['a done', 'b done']);
  await services.suspend();
  await service.ask('c');
  assert.equal(log.join(' '), 'start open stop start open a b stop start open c');
});
