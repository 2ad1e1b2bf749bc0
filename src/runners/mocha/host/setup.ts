// What comes before a process's first file.
import { toTestError } from '../../../host/test-error.js';
import type { Surroundings } from './file-runner.js';
import { Plugins } from './plugins.js';

/** Every further file would fail in the same way, so this ends the run as bad usage. */
function failSetup({ verdicts, record }: Surroundings, what: string, error: unknown, hint: string): never {
  record({ type: 'failed-setup', message: `${what}: ${toTestError(error).message.split('\n')[0]}`, hint });
  verdicts.stopRun(`${what}.`);
  throw error;
}

export function loadPlugins(around: Surroundings): Promise<Plugins> {
  return Plugins.load(around.settings).catch((error: unknown) => {
    if (!/MODULE_NOT_FOUND$/.test((error as NodeJS.ErrnoException | undefined)?.code ?? '')) throw error;
    return failSetup(
      around,
      'Mocha could not start',
      error,
      `Check Mocha's --require and --ui, and what is installed.`,
    );
  });
}

/** Resolves to their teardown, where the global fixtures run in this process. */
export async function setUpFixtures(
  plugins: Plugins,
  around: Surroundings,
): Promise<(() => Promise<void>) | undefined> {
  const { settings, verdicts, record } = around;
  if (!plugins.hasFixtures || settings.fixtures === 'service') return undefined;
  if (settings.fixtures === 'unforeseen') {
    verdicts.note('warning', 'Global fixtures run in every process, since no module of --require shows their names.');
  }
  await plugins
    .runFixtures('mochaGlobalSetup')
    .catch((error: unknown) => failSetup(around, `Mocha's global setup failed`, error, 'No test can run without it.'));
  record({ type: 'fixtures', state: 'set-up' });
  return () => {
    record({ type: 'fixtures', state: 'torn-down' });
    return plugins.runFixtures('mochaGlobalTeardown');
  };
}
