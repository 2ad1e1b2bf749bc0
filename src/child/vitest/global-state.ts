import { createRequire, syncBuiltinESMExports } from 'node:module';

const { ownKeys, getOwnPropertyDescriptor, defineProperty, deleteProperty } = Reflect;
const load = createRequire(import.meta.url);

const BUILT_INS = [
  ...[Object, Function, Array, String, Number, Boolean, BigInt, Symbol, RegExp, Date, Promise, Error, Map, Set],
  ...[WeakMap, WeakSet, ArrayBuffer, Uint8Array, Buffer, URL, URLSearchParams],
];
const MODULES = ['fs', 'fs/promises', 'child_process', 'crypto', 'dns', 'events', 'http', 'https', 'net', 'os', 'path'];

/** Vitest sets these anew for each file, and Node's fetch adds one that can't be removed. */
const NOT_THE_FILES = /^(__vitest_|VITEST_WORKER_ID$|Symbol\(undici\.|_eventsCount$|_exiting$)/;

type Properties = Map<string | symbol, PropertyDescriptor | undefined>;

function propertiesOf(target: object): Properties {
  return new Map(ownKeys(target).map((key) => [key, getOwnPropertyDescriptor(target, key)]));
}

function changedKeys(target: object, before: Properties): (string | symbol)[] {
  const isChanged = (key: string | symbol): boolean => {
    const [old, now] = [before.get(key), getOwnPropertyDescriptor(target, key)];
    return !old || !now || !Object.is(old.value, now.value) || old.get !== now.get || old.writable !== now.writable;
  };
  const keys = new Set([...before.keys(), ...ownKeys(target)]);
  return [...keys].filter((key) => isChanged(key) && !NOT_THE_FILES.test(String(key)));
}

/** The properties of the global object, the built-ins and the environment, as they were before any file. */
export class GlobalState {
  readonly #clean: Map<object, Properties>;

  constructor() {
    const targets: object[] = [
      ...[
        globalThis,
        process,
        process.env,
        process.stdout,
        process.stderr,
        console,
        JSON,
        Math,
        Reflect,
        Intl,
        performance,
      ],
      ...BUILT_INS.flatMap((builtIn) => [builtIn, builtIn.prototype]),
      ...MODULES.map((name) => load(`node:${name}`)),
    ];
    this.#clean = new Map(targets.map((target) => [target, propertiesOf(target)]));
  }

  /** A dependency loads once a process, so what it changes as it loads has to stay. */
  async keeping<Value>(work: () => Promise<Value>): Promise<Value> {
    const before = new Map([...this.#clean.keys()].map((target) => [target, propertiesOf(target)]));
    try {
      return await work();
    } finally {
      for (const [target, clean] of this.#clean) {
        for (const key of changedKeys(target, before.get(target) as Properties)) {
          const now = getOwnPropertyDescriptor(target, key);
          if (now) clean.set(key, now);
          else clean.delete(key);
        }
      }
    }
  }

  /** Undoes every other change. Returns the name of one that can't be undone. */
  restore(): string | undefined {
    let hasChanged = false;
    for (const [target, clean] of this.#clean) {
      for (const key of changedKeys(target, clean)) {
        const old = clean.get(key);
        hasChanged = true;
        // Node notices a new time zone only on assignment.
        const reset = (): boolean =>
          target === process.env ? Reflect.set(target, key, old?.value) : defineProperty(target, key, old ?? {});
        if (!(old ? reset() : deleteProperty(target, key))) return String(key);
      }
    }
    if (hasChanged) syncBuiltinESMExports();
    return Object.isExtensible(Object.prototype) && Object.isExtensible(globalThis) ? undefined : 'a frozen built-in';
  }
}
