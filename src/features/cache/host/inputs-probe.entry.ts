import fs from 'node:fs';
import type { StartProbe } from '../../../host/probe.js';
import { INPUTS_VARIABLE, type Inputs, isDependency } from '../protocol.js';
import type { Sighting, Sink } from './access.js';
import { Tally } from './access-log.js';
import { watchEnvironment } from './environment.js';
import { watchFileSystem } from './file-system.js';
import { Heritage } from './inherited-inputs.js';
import { hasGaps, load, unseen } from './intercept.js';
import { Paths, type ProbeOrder } from './path-tracker.js';
import { watchResolution } from './resolution.js';
import { threadReader, threadSink } from './threads.js';
import { watchDoubts } from './untracked-effects.js';

// Tests may stub these.
const { writeFileSync } = fs;
const { stringify } = JSON;

/** Gives the function that looks for doubts which no call announces. */
function watch(order: ProbeOrder, paths: Paths, onResolved: Parameters<typeof watchResolution>[1]): () => void {
  const { sink } = paths;
  let reviewDoubts = (): void => {};
  unseen(() => {
    // What NODE_OPTIONS preloads comes before the host.
    for (const file of Object.keys(load.cache)) paths.note('r', file, true);
    watchFileSystem(paths);
    watchResolution(paths, onResolved);
    reviewDoubts = watchDoubts(paths, sink);
    if (order.inputs === 'all') watchEnvironment(sink);
  });
  return reviewDoubts;
}

export const startProbe: StartProbe = ({ root, scratch, inputs, shared }) => {
  const order = { root, scratch, inputs };
  process.env[INPUTS_VARIABLE] = stringify(order);
  const heritage = shared ? new Heritage(root) : undefined;
  const tally = new Tally(heritage);
  const paths = new Paths(order, tally.add);
  const reviewDoubts = watch(order, paths, (module, way) => tally.addWay(module, way));
  const readThreads = threadReader(order);
  let takes = 0;

  return {
    beginFile(file) {
      unseen(() => {
        paths.beginFile();
        tally.beginFile(file);
        reviewDoubts();
      });
    },
    setForAllFiles(isCommon) {
      if (heritage) heritage.isCommon = isCommon;
    },
    flush() {
      const path = `${scratch}-inputs-probe-${++takes}.json`;
      let isWritten = false;
      unseen(() => {
        reviewDoubts();
        for (const sighting of readThreads()) tally.addFromThread(sighting);
        if (hasGaps()) tally.add('dunknown');
        const seen = tally.take();
        writeFileSync(path, stringify({ ...seen, env: inputs === 'all' ? seen.env : undefined } satisfies Inputs));
        isWritten = true;
      });
      return isWritten ? [{ kind: 'inputs', path }] : [];
    },
  };
};

/** For a worker thread of a process whose probe has started. */
export function followThread(): void {
  const { isMainThread, threadId } = load('node:worker_threads') as typeof import('node:worker_threads');
  if (isMainThread) return;
  const order = JSON.parse(process.env[INPUTS_VARIABLE] as string) as ProbeOrder;
  const isLasting = (sighting: Sighting): boolean => sighting[0] !== 'r' || isDependency(order.root, sighting.slice(1));
  const sink: Sink = threadSink(order, isLasting);
  watch(order, new Paths(order, sink), (_module, way) => {
    for (const sighting of way) sink(sighting);
  });
  if (!hasGaps()) sink(`f${threadId}`);
}
