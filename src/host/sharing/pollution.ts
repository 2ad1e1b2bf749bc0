import { AsyncLocalStorage } from 'node:async_hooks';
import Module from 'node:module';
import { HiddenState } from './hidden-state.js';
import { eachBuiltin, internal } from './internals.js';
import { Snapshot } from './snapshot.js';

/** Evicted ES modules are never collected, so a process can't go on for ever. */
const MOST_MEMORY_BYTES = 1024 ** 3;

const { rss } = process.memoryUsage;
const { stringify } = JSON;
/** The real one: under --cache, `process.env` comes to be a proxy that notes what is read. */
const { env } = process;

/** The fields of an emitter or a stream that change as it works. */
const isWorkingField = (key: string | symbol): boolean => typeof key === 'symbol' || key.startsWith('_');

/** Node's own `fetch` makes its dispatcher on first use. One that a file has put there is another matter. */
function isDefaultDispatcher(key: string | symbol): boolean {
  if (typeof key !== 'symbol' || !key.description?.startsWith('undici.globalDispatcher')) return false;
  return /^(Agent|Dispatcher1Wrapper)$/.test(Reflect.get(globalThis, key)?.constructor?.name);
}

function watchObjects(snapshot: Snapshot, hidden: HiddenState): void {
  const { _cache, _pathCache } = Module as unknown as Record<string, object>;
  const { moduleLoadList } = process as unknown as Record<string, object>;
  for (const object of [process.env, process.argv, moduleLoadList, _cache, _pathCache])
    snapshot.leaveOut(object as object);
  // Node itself wraps `chdir` when it first loads the code for threads.
  const ownFields = ['chdir', 'mainModule', 'exitCode', 'moduleLoadList', '_events', '_eventsCount', '_exiting'];
  hidden.watch('process', process);
  snapshot.watch('process', process, { depth: 1, ignores: (key) => ownFields.includes(key as string) });
  for (const name of ['stdout', 'stderr'] as const) {
    snapshot.watch(`process.${name}`, process[name], { depth: 0, ignores: isWorkingField });
  }
  snapshot.watch('console', console, { depth: 0, ignores: isWorkingField });
  eachBuiltin((id, exports) => {
    if (id !== 'process') hidden.watch(id, exports);
    snapshot.watch(id, exports, { depth: 1 });
    const { globalAgent, promises, inspect } = exports as Record<string, { defaultOptions?: object }>;
    if (id === 'fs') snapshot.watch('fs.promises', promises, { depth: 0 });
    if (id === 'util') snapshot.watch('util.inspect.defaultOptions', inspect?.defaultOptions, { depth: 0 });
    if (/^https?$/.test(id)) {
      const ignores = (key: string | symbol): boolean => isWorkingField(key) || key === 'totalSocketCount';
      snapshot.watch(`${id}.globalAgent`, globalAgent, { depth: 0, ignores });
    }
  });
  snapshot.watch('globalThis', globalThis, { depth: 3, ignores: isDefaultDispatcher });
}

/** Node 20 has a listener of its own while an entry point loads. */
export function listenersOf(event: string | symbol): number {
  return (process as NodeJS.EventEmitter).listeners(event).filter(({ name }) => name !== 'handleProcessExit').length;
}

function listeners(): string {
  const events = process.eventNames().filter((event) => listenersOf(event) > 0);
  return String(events.map((event) => `${String(event)}: ${listenersOf(event)}`).sort());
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

export const environment = (): string => stringify(Object.entries(env).sort());

function changedVariable(before: NodeJS.ProcessEnv): string | undefined {
  const now = { ...env };
  const name = Object.keys({ ...before, ...now }).find((each) => before[each] !== now[each]);
  return name === undefined ? undefined : `process.env.${name}`;
}

function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    return '';
  }
}

/**
 * Remembers the state of the process. The function that it gives says what a file has changed since, and so why no
 * other file may run here. State inside a dependency is beyond its sight.
 */
export function watchPollution(): () => string | undefined {
  const [snapshot, hidden] = [new Snapshot(), new HiddenState()];
  watchObjects(snapshot, hidden);
  const envBefore = { ...env };
  const readings = Object.entries({
    'the working folder': workingFolder,
    'the listeners of the process': listeners,
    'the async hooks': hookCounter(),
    'process.argv': () => stringify(process.argv.toSpliced(1, 1)),
    'the umask': () => process.umask(),
  }).map(([what, read]) => ({ what, read, before: read() }));

  return () => {
    try {
      const changed =
        snapshot.findChange() ??
        changedVariable(envBefore) ??
        readings.find(({ read, before }) => read() !== before)?.what;
      if (changed) return `the file changed ${changed}`;
      return hidden.findChange() ?? (rss() > MOST_MEMORY_BYTES ? 'the process has grown past 1 GiB' : undefined);
    } catch {
      return 'the file left a built-in that throws';
    }
  };
}
