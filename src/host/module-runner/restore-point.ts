import { createRequire, syncBuiltinESMExports } from 'node:module';

type Key = string | symbol;
type Properties = Map<Key, PropertyDescriptor | undefined>;

const { ownKeys, getOwnPropertyDescriptor, defineProperty, deleteProperty, isExtensible } = Reflect;
const load = createRequire(import.meta.url);

/** The modules of Node that tests stub, by name. */
export function stubbedModules(): [string, object][] {
  const names = ['fs', 'fs/promises', 'child_process', 'crypto', 'dns', 'http', 'https', 'net', 'os', 'path'];
  return names.map((name) => [name, load(`node:${name}`)]);
}

function propertiesOf(target: object): Properties {
  return new Map(ownKeys(target).map((key) => [key, getOwnPropertyDescriptor(target, key)]));
}

function changedKeys(target: object, before: Properties): Key[] {
  const isChanged = (key: Key): boolean => {
    const [old, now] = [before.get(key), getOwnPropertyDescriptor(target, key)];
    return !old || !now || !Object.is(old.value, now.value) || old.get !== now.get || old.writable !== now.writable;
  };
  return [...new Set([...before.keys(), ...ownKeys(target)])].filter(isChanged);
}

function putBack(target: object, key: Key, old: PropertyDescriptor | undefined): boolean {
  if (!old) return deleteProperty(target, key);
  // Node notices a new time zone only on assignment.
  return target === process.env ? Reflect.set(target, key, old.value) : defineProperty(target, key, old);
}

/** The own properties of some objects as they are now, and the way back to them. */
export class RestorePoint {
  readonly #clean: Map<object, Properties>;
  readonly #extensible: readonly object[];

  constructor(targets: readonly object[]) {
    this.#clean = new Map(targets.map((target) => [target, propertiesOf(target)]));
    this.#extensible = targets.filter(isExtensible);
  }

  /** What changes during `work` is meant to stay. */
  async keeping<Value>(work: () => Value): Promise<Value> {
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

  /** Undoes every other change, save to the keys that it `ignores`. Returns the name of one that can't be undone. */
  restore(ignores: (key: Key) => boolean = () => false): string | undefined {
    let stuck = this.#extensible.every(isExtensible) ? undefined : 'a built-in';
    let hasChanged = false;
    for (const [target, clean] of this.#clean) {
      for (const key of changedKeys(target, clean).filter((changed) => !ignores(changed))) {
        hasChanged = true;
        if (!putBack(target, key, clean.get(key))) stuck ??= String(key);
      }
    }
    if (hasChanged) syncBuiltinESMExports();
    return stuck;
  }
}
