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
  const { folder, args, requires, bail } = session.order.settings;
  // A preload such as `esm` acts only if it finds itself on the command line.
  process.argv.splice(1, Infinity, path.join(folder, 'bin.js'), ...args);
  void runFiles(session, async () => {
    const fromUvu = createRequire(path.join(folder, 'parse/index.js'));
    for (const name of requires) fromUvu(name);
    // Unless this is set as it loads, uvu runs the suites by itself.
    Object.assign(globalThis, { UVU_DEFER: 1 });
    const builds = [fromUvu('uvu'), await import(pathToFileURL(path.join(folder, 'dist/index.mjs')).href)];
    return {
      async run(file) {
        // Under uvu, a preload makes every file load through `require`.
        const loadFile = async (): Promise<void> => {
          await (requires.length > 0 ? load(file) : import(pathToFileURL(file).href));
          // Under uvu, what a file leaves on the shared `test` runs when a later file calls `run()`.
          for (const { test } of builds) test.run();
        };
        for (const suite of await collectSuites(loadFile)) {
          if ((await runSuite(suite, session)) || !bail) continue;
          const note = { kind: 'warning', message: "uvu's --bail stops the run." } as const;
          return session.send({ type: 'note', note, stopsRun: true });
        }
        // uvu sets the exit code by the results alone, whatever a test has set.
        process.exitCode = 0;
      },
    };
  });
}
