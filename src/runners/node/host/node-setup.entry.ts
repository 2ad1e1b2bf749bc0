// Holds the module of Node's --test-global-setup for a whole run.
import { pathToFileURL } from 'node:url';
import { runExitListeners, serveRequests } from '../../../host/service.js';
import type { NodeSetupRequest } from '../protocol.js';

type Fixture = Partial<Record<'globalSetup' | 'globalTeardown', () => unknown>>;

let fixture: Fixture = {};

async function tearDown(): Promise<void> {
  await fixture.globalTeardown?.();
  runExitListeners();
  if (Number(process.exitCode)) throw new Error(`It set the exit code to ${process.exitCode}.`);
}

void serveRequests<NodeSetupRequest>(async (request) => {
  if (request.type === 'teardown') return tearDown();
  const before = { ...process.env };
  const loaded = (await import(pathToFileURL(request.file).href)) as Fixture & { default?: Fixture };
  fixture = { ...loaded.default, ...loaded };
  await fixture.globalSetup?.();
  return Object.fromEntries(Object.entries(process.env).filter(([name, value]) => before[name] !== value));
});
