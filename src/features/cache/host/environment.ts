import { distPath } from '../../../core/dist-path.js';
import { ALL_NAMES } from '../protocol.js';
import type { Sink } from './access.js';
import { callers, isWorkOf, TSX } from './callers.js';
import { unseen } from './intercept.js';

const { ownKeys, getOwnPropertyDescriptor } = Reflect;
const OWN_CODE = distPath('');

/** `debug` walks the names only to find the `DEBUG_*` options that shape its lines. */
const DEBUG = /[\\/]node_modules[\\/]debug[\\/]/;

/** A shell changes these from one command to the next, so they count only when they are asked for by name. */
const VOLATILE = /^(_|OLDPWD|SHLVL)$/;

function isHarmlessWalk(): boolean {
  const [caller = ''] = callers();
  return caller.startsWith(OWN_CODE) || DEBUG.test(caller) || isWorkOf(TSX);
}

/**
 * Code that walks the environment depends on the list of names, and on each value that it then reads. So a copy
 * such as `{ ...process.env }` depends on all of it, and a search for a prefix on no other value.
 */
export function watchEnvironment(sink: Sink): void {
  /** The names that the latest walk has yet to come to, and whether that walk counts. */
  let walk = { ahead: new Set<unknown>(), counts: true };
  const read = (name: string | symbol, takesValue: boolean): void =>
    unseen(() => {
      if (typeof name !== 'string') return;
      if (walk.ahead.has(name)) {
        if (takesValue) walk.ahead.delete(name);
        // A walk may skip a name, and then this is someone else's question.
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
      unseen(() => {
        walk = { ahead: new Set(names), counts: !isHarmlessWalk() };
        if (walk.counts) sink(`e${ALL_NAMES}`);
      });
      return names;
    },
    // With the proxy as the receiver, an assignment would become a definition, which Node refuses.
    set: (env, name, value) => Reflect.set(env, name, value),
  });
  process.env = watched;
  // It would refuse a proxy, and tests use it to save the environment.
  globalThis.structuredClone = new Proxy(structuredClone, {
    apply: (clone, self, args) => Reflect.apply(clone, self, args[0] === watched ? args.with(0, { ...watched }) : args),
  });
}
