import { runFiles } from '../../../host/file-loop.js';
import { load } from '../../../host/natives.js';
import { Session } from '../../../host/session.js';
import type { JasmineSettings } from '../protocol.js';
import { configure } from './configure.js';
import { reporterFor } from './reporter.js';

const session = Session.open<JasmineSettings>();
session?.startProbes('coverage', 'inputs');
session?.cacheCode();

export function main(): void {
  if (!session) return;
  const { settings } = session.order;
  void runFiles(session, async () => {
    // The parent has found the files, so Jasmine needn't look for them again.
    load(settings.folder).prototype.addMatchingSpecFiles = () => {};
    const jasmine = await configure(settings);
    const { env } = jasmine;
    await jasmine.loadRequires();
    await jasmine.loadHelpers();
    const pattern = RegExp(settings.filter ?? '');
    if (settings.filter)
      env.configure({ specFilter: (spec: { getFullName(): string }) => pattern.test(spec.getFullName()) });
    env.clearReporters();
    env.addReporter(reporterFor(session));
    let hasFailedToLoad = false;
    return {
      exitsAtOnce: true,
      async run(file) {
        hasFailedToLoad = true;
        await jasmine.loader.load(file);
        hasFailedToLoad = false;
        await env.execute();
      },
      reset: () => (hasFailedToLoad ? 'the file failed to load' : void env.parallelReset()),
    };
  });
}
