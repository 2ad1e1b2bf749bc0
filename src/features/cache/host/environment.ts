import { distPath } from '../../../core/dist-path.js';
import { ALL_NAMES } from '../protocol.js';
import type { AccessSink } from './access.js';
import { callers, isCalledBy, TSX } from './callers.js';
import { load, onCall, unrecorded } from './intercept.js';

const { ownKeys, getOwnPropertyDescriptor } = Reflect;
const OWN_CODE = distPath('');

/** The package `debug` enumerates the environment only to find the `DEBUG_*` options that format its output. */
const DEBUG = /[\\/]node_modules[\\/]debug[\\/]/;

/** Variables that a shell changes between commands. They count only when they are read by name. */
const VOLATILE = /^(_|OLDPWD|SHLVL)$/;

/** The functions of `os` that read variables in native code. */
const OS_VARIABLES = { homedir: ['HOME', 'USERPROFILE'], tmpdir: ['TMPDIR', 'TMP', 'TEMP'] };

const proxies = new WeakSet<object>();

function isOwnWalk(): boolean {
  const [caller = ''] = callers();
  return caller.startsWith(OWN_CODE) || DEBUG.test(caller) || isCalledBy(TSX);
}

function watchNativeUses(sink: AccessSink, isHarmless: () => boolean): void {
  for (const [name, variables] of Object.entries(OS_VARIABLES)) {
    onCall(load('node:os'), name, () => isHarmless() || variables.map((variable) => sink(`e${variable}`)));
  }
  // structuredClone refuses a proxy, and tests use it to save the environment.
  globalThis.structuredClone = new Proxy(structuredClone, {
    apply: (clone, self, args) =>
      Reflect.apply(clone, self, proxies.has(args[0]) ? args.with(0, { ...args[0] }) : args),
  });
}

/**
 * Records the reads of `holder.env`. Code that enumerates it depends on the list of names, and on each value that it
 * then reads. So a copy such as `{ ...process.env }` depends on all of it, and a search for a prefix on no other value.
 * An enumeration for which `isHarmlessWalk` is true, such as a runner's own copy, is not recorded.
 */
export function watchEnvironment(
  sink: AccessSink,
  isHarmlessWalk = isOwnWalk,
  holder: { env: NodeJS.ProcessEnv } = process,
): void {
  if (proxies.has(holder.env)) return;
  /**
   * The latest enumeration: its names, those that it has yet to read, and whether it is recorded. `next` has the
   * position up to which a harmless one has read values (`true`) and descriptors (`false`).
   */
  let walk = {
    names: [] as readonly unknown[],
    ahead: new Set<unknown>(),
    counts: true,
    next: new Map<boolean, number>(),
  };
  // A runner reads variables by name too, so only its reads in the order of the enumeration are a copy.
  const mayBeCopy = (name: string): boolean =>
    isHarmlessWalk === isOwnWalk || walk.ahead.values().next().value === name;
  const isOfHarmlessWalk = (name: string, takesValue: boolean): boolean => {
    const next = walk.next.get(takesValue) ?? -1;
    // A look at the stack is slow, and needed only for a read that does not simply continue the enumeration.
    const goesOn = walk.names[next] === name;
    if (!goesOn && !((!takesValue || mayBeCopy(name)) && isHarmlessWalk())) return false;
    walk.next.set(takesValue, (goesOn ? next : walk.names.indexOf(name)) + 1);
    return true;
  };
  const read = (name: string | symbol, takesValue: boolean): void =>
    unrecorded(() => {
      if (typeof name !== 'string') return;
      if (walk.ahead.has(name)) {
        const isPartOfWalk = walk.counts ? !takesValue || VOLATILE.test(name) : isOfHarmlessWalk(name, takesValue);
        if (takesValue) walk.ahead.delete(name);
        if (isPartOfWalk) return;
      }
      sink(`e${name}`);
    });

  holder.env = new Proxy(holder.env, {
    get(env, name) {
      read(name, true);
      return env[name as string];
    },
    has(env, name) {
      read(name, true);
      return name in env;
    },
    getOwnPropertyDescriptor(env, name) {
      read(name, false);
      return getOwnPropertyDescriptor(env, name);
    },
    ownKeys(env) {
      const names = ownKeys(env);
      unrecorded(() => {
        walk = { names, ahead: new Set(names), counts: !isHarmlessWalk(), next: new Map() };
        if (walk.counts) sink(`e${ALL_NAMES}`);
      });
      return names;
    },
    // With the proxy as the receiver, an assignment would become a definition, which Node refuses.
    set: (env, name, value) => Reflect.set(env, name, value),
  });
  proxies.add(holder.env);
  if (holder === process) unrecorded(() => watchNativeUses(sink, isHarmlessWalk));
}
