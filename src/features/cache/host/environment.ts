import { distPath } from '../../../core/dist-path.js';
import { ALL_NAMES } from '../protocol.js';
import type { AccessSink } from './access.js';
import { callers, isCalledBy, TSX } from './callers.js';
import { unrecorded } from './intercept.js';

const { ownKeys, getOwnPropertyDescriptor } = Reflect;
const OWN_CODE = distPath('');

/** The package `debug` enumerates the environment only to find the `DEBUG_*` options that format its output. */
const DEBUG = /[\\/]node_modules[\\/]debug[\\/]/;

/** Variables that a shell changes between commands. They count only when they are read by name. */
const VOLATILE = /^(_|OLDPWD|SHLVL)$/;

function isHarmlessWalk(): boolean {
  const [caller = ''] = callers();
  return caller.startsWith(OWN_CODE) || DEBUG.test(caller) || isCalledBy(TSX);
}

/**
 * Code that walks the environment depends on the list of names, and on each value that it then reads. So a copy
 * such as `{ ...process.env }` depends on all of it, and a search for a prefix on no other value.
 */
export function watchEnvironment(sink: AccessSink): void {
  /** The latest enumeration of `process.env`: the names that it has yet to read, and whether it is recorded. */
  let walk = { ahead: new Set<unknown>(), counts: true };
  const read = (name: string | symbol, takesValue: boolean): void =>
    unrecorded(() => {
      if (typeof name !== 'string') return;
      if (walk.ahead.has(name)) {
        if (takesValue) walk.ahead.delete(name);
        // An enumeration may skip a name, in which case this read comes from other code.
        if (walk.counts ? !takesValue || VOLATILE.test(name) : isHarmlessWalk()) return;
      }
      sink(`e${name}`);
    });

  const watched = new Proxy(process.env, {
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
        walk = { ahead: new Set(names), counts: !isHarmlessWalk() };
        if (walk.counts) sink(`e${ALL_NAMES}`);
      });
      return names;
    },
    // With the proxy as the receiver, an assignment would become a definition, which Node refuses.
    set: (env, name, value) => Reflect.set(env, name, value),
  });
  process.env = watched;
  // structuredClone refuses a proxy, and tests use it to save the environment.
  globalThis.structuredClone = new Proxy(structuredClone, {
    apply: (clone, self, args) => Reflect.apply(clone, self, args[0] === watched ? args.with(0, { ...watched }) : args),
  });
}
