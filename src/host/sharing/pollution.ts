import { AsyncLocalStorage } from 'node:async_hooks';
import Module from 'node:module';
import type { PerformanceEntry } from 'node:perf_hooks';
import { envChanges } from '../../core/env-changes.js';
import { stringify } from '../natives.js';
import { withTestBuiltins } from '../real-builtins.js';
import { isRenewableDispatcher } from './fetch-dispatcher.js';
import { HiddenState } from './hidden-state.js';
import { eachBuiltin, internal, isLoaded } from './internals.js';
import { Snapshot } from './snapshot.js';

/** Evicted ES modules are never collected, so a process can't go on for ever. */
const MAX_MEMORY_BYTES = 1024 ** 3;

const { rss } = process.memoryUsage;
/** The real environment. Under --cache, `process.env` becomes a proxy that notes what is read. */
const { env } = process;

/** The fields of an emitter or a stream that change as it works. */
const isInternalField = (key: string | symbol): boolean => typeof key === 'symbol' || key.startsWith('_');

function watchObjects(snapshot: Snapshot, hidden: HiddenState): void {
  const { _cache, _pathCache } = Module as unknown as Record<string, object>;
  const { moduleLoadList } = process as unknown as Record<string, object>;
  for (const object of [process.env, process.argv, moduleLoadList, _cache, _pathCache])
    snapshot.exclude(object as object);
  // Node itself wraps `chdir` when it first loads the code for threads.
  const ownFields = [
    ...['chdir', 'mainModule', 'exitCode', 'moduleLoadList', 'allowedNodeEnvironmentFlags'],
    ...['_events', '_eventsCount', '_exiting'],
  ];
  hidden.watch('process', process);
  snapshot.watch('process', process, { depth: 1, ignores: (key) => ownFields.includes(key as string) });
  for (const name of ['stdout', 'stderr'] as const) {
    snapshot.watch(`process.${name}`, process[name], { depth: 0, ignores: isInternalField });
  }
  snapshot.watch('console', console, { depth: 0, ignores: isInternalField });
  eachBuiltin((id, exports) => {
    if (id !== 'process') hidden.watch(id, exports);
    snapshot.watch(id, exports, { depth: 1 });
    const { globalAgent, promises, inspect } = exports as Record<string, { defaultOptions?: object }>;
    if (id === 'fs') snapshot.watch('fs.promises', promises, { depth: 0 });
    if (id === 'util') snapshot.watch('util.inspect.defaultOptions', inspect?.defaultOptions, { depth: 0 });
    if (/^https?$/.test(id)) {
      const ignores = (key: string | symbol): boolean => isInternalField(key) || key === 'totalSocketCount';
      snapshot.watch(`${id}.globalAgent`, globalAgent, { depth: 0, ignores });
    }
  });
  snapshot.watch('globalThis', globalThis, { depth: 3, ignores: isRenewableDispatcher });
}

/** Counts the process's listeners of an event, less the one that Node 20 has while an entry point loads. */
export function countListeners(event: string | symbol): number {
  return (process as NodeJS.EventEmitter).listeners(event).filter(({ name }) => name !== 'handleProcessExit').length;
}

function listeners(): string {
  const events = process.eventNames().filter((event) => countListeners(event) > 0);
  return String(events.map((event) => `${String(event)}: ${countListeners(event)}`).sort());
}

/** Gives a count of the enabled async hooks, less the one that serves every AsyncLocalStorage. */
function hookCounter(): () => number {
  const hooks = (): readonly object[] => internal<{ getHookArrays(): [object[]] }>('async_hooks').getHookArrays()[0];
  const before = [...hooks()];
  const storage = new AsyncLocalStorage();
  const ofStorage = storage.run(0, () => hooks().find((hook) => !before.includes(hook)));
  storage.disable();
  return () => hooks().filter((hook) => hook !== ofStorage && !before.includes(hook)).length;
}

/** The marks and measures of `performance`. Asking for them would load its code in a process that has none. */
export function performanceEntries(): PerformanceEntry[] {
  if (!isLoaded('internal/perf/performance')) return [];
  return (['mark', 'measure'] as const).flatMap((type) => performance.getEntriesByType(type));
}

export const envFingerprint = (): string => stringify(Object.entries(env).sort());

function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    return '';
  }
}

/**
 * Snapshots the process. The returned function calls `restore`, and then says what a file has changed since, and so why
 * no other file may run here. It can't see state inside a dependency.
 */
export function watchPollution(): (restore?: () => void) => string | undefined {
  const [snapshot, hidden] = [new Snapshot(), new HiddenState()];
  watchObjects(snapshot, hidden);
  const envBefore = { ...env };
  const readings = Object.entries({
    'the working folder': workingFolder,
    'the listeners of the process': listeners,
    'the async hooks': hookCounter(),
    'process.argv': () => stringify(process.argv.toSpliced(1, 1)),
    'the performance marks': () => performanceEntries().length,
    'the umask': () => process.umask(),
  }).map(([what, read]) => ({ what, read, before: read() }));

  const findPollution = (restore?: () => void): string | undefined => {
    try {
      restore?.();
      const [[variable] = []] = envChanges(envBefore, { ...env });
      const changed =
        snapshot.findChange() ??
        (variable && `process.env.${variable}`) ??
        readings.find(({ read, before }) => read() !== before)?.what;
      if (changed) return `the file changed ${changed}`;
      return hidden.findChange() ?? (rss() > MAX_MEMORY_BYTES ? 'the process has grown past 1 GiB' : undefined);
    } catch {
      return 'the file left a built-in that throws';
    }
  };
  return (restore) => withTestBuiltins(() => findPollution(restore));
}
