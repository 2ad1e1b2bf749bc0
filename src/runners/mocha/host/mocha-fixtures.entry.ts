// The service that holds Mocha's global fixtures while the pipelines run.
import { envChanges } from '../../../core/env-changes.js';
import { runExitListeners, serveRequests } from '../../../host/service.js';
import type { FixtureRequest, SetupChanges } from '../protocol.js';
import { Plugins } from './plugins.js';

async function setUp(plugins: Plugins): Promise<SetupChanges> {
  const env = { ...process.env };
  const globals = new Set(Object.keys(globalThis));
  await plugins.runFixtures('mochaGlobalSetup');
  return { env: envChanges(env, process.env), globals: Object.keys(globalThis).filter((name) => !globals.has(name)) };
}

let plugins: Plugins | undefined;

void serveRequests<FixtureRequest>(async ({ step, settings }) => {
  if (step === 'exit') process.exit(0);
  plugins ??= await Plugins.load(settings);
  return step === 'setup' ? setUp(plugins) : plugins.runFixtures('mochaGlobalTeardown').then(runExitListeners);
});
