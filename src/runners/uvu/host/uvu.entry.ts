import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { runFiles } from '../../../host/file-loop.js';
import { load } from '../../../host/natives.js';
import { Session } from '../../../host/session.js';
import type { UvuSettings } from '../protocol.js';
import { collectSuites, runSuite } from './suites.js';

const session = Session.open<UvuSettings>();
session?.startProbes('coverage', 'inputs');
session?.cacheCode();

export function main(): void {
  if (!session) return;
  const { folder, requires, bail } = session.order.settings;
  void runFiles(session, async () => {
    const fromUvu = createRequire(path.join(folder, 'parse/index.js'));
    for (const name of requires) fromUvu(name);
    return {
      async run(file) {
        // Under uvu, a preload makes every file load through `require`.
        const loadFile = () => (requires.length > 0 ? load(file) : import(pathToFileURL(file).href));
        for (const suite of await collectSuites(loadFile)) {
          if ((await runSuite(suite, session)) || !bail) continue;
          const note = { kind: 'warning', message: "uvu's --bail stops the run." } as const;
          return session.send({ type: 'note', note, stopsRun: true });
        }
      },
    };
  });
}
