import fs from 'node:fs';
import type { StartProbe } from '../../../host/probe.js';
import { INPUTS_VARIABLE, type Inputs, isDependency } from '../protocol.js';
import type { AccessSink, InputAccess } from './access.js';
import { AccessLog } from './access-log.js';
import { watchEnvironment } from './environment.js';
import { watchFileSystem } from './file-system.js';
import { InheritedInputs } from './inherited-inputs.js';
import { hasGaps, load, unrecorded } from './intercept.js';
import { PathTracker, type ProbeSettings } from './path-tracker.js';
import { type OnResolved, watchResolution } from './resolution.js';
import { threadReader, threadSink } from './threads.js';
import { watchUntrackedEffects } from './untracked-effects.js';

// Tests may stub `fs` and `JSON`.
const { writeFileSync } = fs;
const { stringify } = JSON;

/** Starts recording. Returns a function that checks for the untracked effects that no call reveals. */
function watch(order: ProbeSettings, paths: PathTracker, onResolved: OnResolved): () => void {
  const { sink } = paths;
  let checkLingeringEffects = (): void => {};
  unrecorded(() => {
    // Modules that NODE_OPTIONS preloads were loaded before the probe.
    for (const file of Object.keys(load.cache)) paths.note('r', file, true);
    watchFileSystem(paths);
    watchResolution(paths, onResolved);
    checkLingeringEffects = watchUntrackedEffects(paths, sink);
    if (order.inputs === 'all') watchEnvironment(sink);
  });
  return checkLingeringEffects;
}

export const startProbe: StartProbe = ({ root, scratch, inputs, shared }) => {
  const order = { root, scratch, inputs };
  process.env[INPUTS_VARIABLE] = stringify(order);
  const inheritance = shared ? new InheritedInputs(root) : undefined;
  const log = new AccessLog(inheritance);
  const paths = new PathTracker(order, log.add);
  const checkLingeringEffects = watch(order, paths, (module, lookups) => log.addLookups(module, lookups));
  const readThreads = threadReader(order);
  let takes = 0;

  return {
    beginFile(file) {
      unrecorded(() => {
        paths.beginFile();
        inheritance?.beginFile(file);
        checkLingeringEffects();
      });
    },
    setForAllFiles(isCommon) {
      if (inheritance) inheritance.isCommon = isCommon;
    },
    flush() {
      const path = `${scratch}-inputs-probe-${++takes}.json`;
      let isWritten = false;
      unrecorded(() => {
        checkLingeringEffects();
        for (const access of readThreads()) log.addFromThread(access);
        if (hasGaps()) log.add('uunknown');
        const seen = log.take();
        writeFileSync(path, stringify({ ...seen, env: inputs === 'all' ? seen.env : undefined } satisfies Inputs));
        isWritten = true;
      });
      return isWritten ? [{ kind: 'inputs', path }] : [];
    },
  };
};

/** Starts recording in a worker thread of a process whose probe has started. */
export function followThread(): void {
  const { isMainThread, threadId } = load('node:worker_threads') as typeof import('node:worker_threads');
  if (isMainThread) return;
  const order = JSON.parse(process.env[INPUTS_VARIABLE] as string) as ProbeSettings;
  const isLasting = (access: InputAccess): boolean => access[0] !== 'r' || isDependency(order.root, access.slice(1));
  const sink: AccessSink = threadSink(order, isLasting);
  watch(order, new PathTracker(order, sink), (_module, lookups) => {
    for (const access of lookups) sink(access);
  });
  if (!hasGaps()) sink(`f${threadId}`);
}
