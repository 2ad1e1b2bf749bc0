import fs from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import type { StartMessage } from '../../../core/protocol/records.js';
import type { Probe, StartProbe } from '../../../host/probe.js';
import {
  commonInputsFile,
  INPUTS_VARIABLE,
  type InputRecorder,
  type Inputs,
  isDependency,
  moduleNameOf,
} from '../protocol.js';
import type { InputAccess } from './access.js';
import { AccessLog, type Inheritance } from './access-log.js';
import { isCalledBy, TSX } from './callers.js';
import { watchEnvironment } from './environment.js';
import { InheritedInputs } from './inherited-inputs.js';
import { hasGaps, load, unrecorded } from './intercept.js';
import { PathTracker, type ProbeSettings } from './path-tracker.js';
import { RunnerInputs } from './runner-inputs.js';
import { threadReader, threadSink } from './threads.js';
import { Toolchain } from './toolchain.js';
import { watchProcess } from './watch-process.js';

export { startServiceProbe } from './service-probe.js';

// Tests may stub `fs` and `JSON`.
const { writeFileSync } = fs;
const { stringify } = JSON;

const isTsx = (): boolean => isCalledBy(TSX);

function start({ root, scratch, inputs }: StartMessage, inheritance: Inheritance | undefined, isExempt: () => boolean) {
  const settings = { root, scratch, inputs };
  process.env[INPUTS_VARIABLE] = stringify(settings);
  const log = new AccessLog(inheritance);
  const paths = new PathTracker(settings, log.add);
  const checkLingeringEffects = watchProcess(paths, isExempt, (module, lookups) => log.addLookups(module, lookups));
  const readThreads = threadReader(settings);
  let [takes, commonCount] = [0, 0];
  const write = (file: string, seen: Inputs): void =>
    writeFileSync(file, stringify({ ...seen, env: inputs === 'all' ? seen.env : undefined } satisfies Inputs));

  const probe: Probe = {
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
        const { own, common } = log.take();
        if (common) write(commonInputsFile(path, commonCount++), common);
        write(path, { ...own, commonCount });
        isWritten = true;
      });
      return isWritten ? [{ kind: 'inputs', path }] : [];
    },
  };
  return { probe, paths };
}

/** For a runner whose tests load through Node's own module system. */
export const startProbe: StartProbe = (order) => {
  const { probe, paths } = start(order, order.shared ? new InheritedInputs(order.root) : undefined, isTsx);
  if (paths.followsDependencies) watchEnvironment(paths.sink);
  return probe;
};

/** For a runner with a module system of its own. `runnerCode` matches the files of its packages. */
export function startRunnerProbe(order: StartMessage, runnerCode: RegExp): Probe & InputRecorder {
  const toolchain = new Toolchain(runnerCode);
  const inputs = new RunnerInputs(order.root, toolchain);
  const { probe, paths } = start(order, inputs, toolchain.isOwnEffect);
  const { sink, followsDependencies } = paths;
  const variableSink = toolchain.withPresenceChecks(sink);
  const isHarmlessWalk = (): boolean => toolchain.isHarmlessWalk((file) => inputs.modules.has(file));
  if (followsDependencies) watchEnvironment(variableSink, isHarmlessWalk);
  const noteModule = inputs.moduleRecorder(paths);
  const report = (work: () => void): void => unrecorded(() => inputs.reporting(work));
  return {
    ...probe,
    module: (file) => unrecorded(() => noteModule(file)),
    beginTransform() {
      inputs.transforms++;
      return () => inputs.transforms--;
    },
    // A runner caches its resolutions for the whole process.
    resolved: (file) => isAbsolute(file) && !paths.isDependency(file) && report(() => paths.note('p', file, 'lasting')),
    unresolved: (request, from) =>
      report(() => {
        const isPath = /^[./\\]|^\w:/.test(request);
        sink(`n${moduleNameOf(isPath ? join(from, '..', request) : request)}`);
        if (isPath) paths.note('p', join(from, '..', request));
        else
          for (const folder of createRequire(from).resolve.paths(request) ?? []) paths.note('p', join(folder, request));
      }),
    watchEnv: (holder) => followsDependencies && watchEnvironment(variableSink, isHarmlessWalk, holder),
    ignore: (folder) => paths.ignore(folder),
    keepModules() {
      inputs.keepsModules = true;
    },
    untracked: () => report(() => sink('uunknown')),
  };
}

/** Starts recording in a worker thread of a process whose probe has started. */
export function followThread(): void {
  const { isMainThread, threadId } = load('node:worker_threads') as typeof import('node:worker_threads');
  if (isMainThread) return;
  const settings = JSON.parse(process.env[INPUTS_VARIABLE] as string) as ProbeSettings;
  const isLasting = (access: InputAccess): boolean => access[0] !== 'r' || isDependency(settings.root, access.slice(1));
  const sink = threadSink(settings, isLasting);
  watchProcess(new PathTracker(settings, sink), isTsx, (_module, lookups) => {
    for (const access of lookups) sink(access);
  });
  if (settings.inputs === 'all') watchEnvironment(sink);
  if (!hasGaps()) sink(`f${threadId}`);
}
