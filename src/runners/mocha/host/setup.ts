// What comes before a process's first file.
import { toTestError } from '../../../host/test-error.js';
import type { HostContext } from './file-runner.js';
import { Plugins } from './plugins.js';

/** Ends the run as bad usage, since every further file would fail in the same way. */
function failSetup({ results, log }: HostContext, what: string, error: unknown, hint: string): never {
  log({ type: 'failed-setup', message: `${what}: ${toTestError(error).message.split('\n')[0]}`, hint });
  results.stopRun(`${what}.`);
  throw error;
}

export function loadPlugins(context: HostContext): Promise<Plugins> {
  return Plugins.load(context.settings).catch((error: unknown) => {
    if (!/MODULE_NOT_FOUND$/.test((error as NodeJS.ErrnoException | undefined)?.code ?? '')) throw error;
    const hint = `Check Mocha's --require and --ui, and what is installed.`;
    return failSetup(context, 'Mocha could not start', error, hint);
  });
}

/** Runs the global fixtures' setup if it belongs in this process, and resolves to their teardown. */
export async function setUpFixtures(
  plugins: Plugins,
  context: HostContext,
): Promise<(() => Promise<void>) | undefined> {
  const { settings, results, log } = context;
  if (!plugins.hasFixtures || settings.fixtures === 'service') return undefined;
  if (settings.fixtures === 'undetected') {
    results.note('warning', 'Global fixtures run in every process, since no module of --require shows their names.');
  }
  await plugins
    .runFixtures('mochaGlobalSetup')
    .catch((error: unknown) => failSetup(context, `Mocha's global setup failed`, error, 'No test can run without it.'));
  log({ type: 'fixtures', state: 'set-up' });
  return () => {
    log({ type: 'fixtures', state: 'torn-down' });
    return plugins.runFixtures('mochaGlobalTeardown');
  };
}
