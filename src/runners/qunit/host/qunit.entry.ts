import { createRequire } from 'node:module';
import path from 'node:path';
import { requireOrImport, runFiles } from '../../../host/file-loop.js';
import { Session } from '../../../host/session.js';
import { Cleaner } from '../../../host/sharing/cleaner.js';
import { hideInternals } from '../../../host/sharing/internals.js';
import type { QUnitSettings } from '../protocol.js';
import { type QUnit, sendResults } from './results.js';

const session = Session.open<QUnitSettings>();
if (session) hideInternals();
session?.startProbes('coverage', 'inputs');
session?.cacheCode();

export function main(): void {
  if (!session) return;
  const { folder, requires, config } = session.order.settings;
  const fromProject = createRequire(path.resolve('package.json'));
  const ownMain = createRequire(path.join(folder, 'package.json')).resolve('qunit');
  let qunit: QUnit | undefined;
  let isRunning = false;
  const onError = (error: unknown): void => (isRunning ? qunit?.onUncaughtException(error) : session.sendError(error));
  process.on('uncaughtException', onError);
  process.on('unhandledRejection', (error) => qunit?.config.ignoreUnhandledRejections || onError(error));

  void runFiles(session, async () => {
    const cleaner = session.order.shared ? new Cleaner() : undefined;
    return {
      async run(file) {
        qunit = fromProject(ownMain) as QUnit;
        Object.assign(globalThis, { QUnit: qunit });
        Object.assign(qunit.config, config);
        for (const name of requires) fromProject(name);
        // A helper among the test files has no test, and the whole run is checked for having some.
        qunit.config.failOnZeroTests = false;
        const ended = sendResults(qunit, session);
        await requireOrImport(file);
        isRunning = true;
        qunit.start();
        await ended;
        isRunning = false;
        // A dependency that has kept this QUnit would hand it the next file's tests, and it runs no more.
        qunit.config.modules.push = qunit.config.currentModule.tests.push = () => {
          throw new Error('A test was declared on a QUnit whose run had ended.');
        };
      },
      // QUnit can run only once, so it loads anew, and the `requires` run again in a process that has no trace of them.
      reset() {
        Reflect.deleteProperty(globalThis, 'QUnit');
        const obstacle = cleaner?.clean([ownMain]);
        return obstacle && session.order.neverRetires ? void cleaner?.modules.evict([ownMain]) : obstacle;
      },
    };
  });
}
