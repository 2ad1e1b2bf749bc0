// Loads first in each of AVA's threads, and in the threads that a test starts from there.
import Module from 'node:module';
import { workerData } from 'node:worker_threads';
import { distPath } from '../../../core/dist-path.js';
import { INPUTS_VARIABLE } from '../../../features/cache/protocol.js';
import { startCodeCache } from '../../../host/compiling/code-cache.js';
import { shareResolutions } from '../../../host/compiling/resolutions.js';
import { load } from '../../../host/natives.js';
import { afterProcessEvent } from '../../../host/process-events.js';
import type { CachePlaces } from '../protocol.js';

// A process that a test forks must not load this.
if (process.execArgv[0] === '--require') process.execArgv.splice(0, 2);

const places: CachePlaces | undefined = workerData?.options?.paralaneCaches;
if (places) {
  // From Node 22 on, this serves ES modules.
  (Module as { enableCompileCache?(folder: string): unknown }).enableCompileCache?.(places.codeCache);
  for (const cache of [startCodeCache(places.codeCache, [], []), shareResolutions(places.root, places.scratchDir)])
    afterProcessEvent('exit', () => cache.flush());
}
if (process.env[INPUTS_VARIABLE]) load(distPath('host/inputs-probe.cjs')).followThread();
