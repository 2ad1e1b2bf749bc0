import Module, { createRequire } from 'node:module';

type Key = string | symbol;
type Properties = Map<Key, PropertyDescriptor | undefined>;

/** A property that was added, removed or given another value. */
export interface PropertyChange {
  readonly target: object;
  readonly key: Key;
  readonly old: PropertyDescriptor | undefined;
  readonly now: PropertyDescriptor | undefined;
}

const {
  ownKeys,
  getOwnPropertyDescriptor,
  defineProperty,
  deleteProperty,
  isExtensible,
  getPrototypeOf,
  setPrototypeOf,
} = Reflect;
const { is, hasOwn } = Object;
// A process is retired when a test calls this function, so it is taken before that is watched.
const { syncBuiltinESMExports } = Module;
const load = createRequire(import.meta.url);

/** The built-in modules that tests commonly stub, each with its name. */
export function stubbedModules(): [string, object][] {
  const names = ['fs', 'fs/promises', 'child_process', 'crypto', 'dns', 'http', 'https', 'net', 'os', 'path'];
  return names.map((name) => [name, load(`node:${name}`)]);
}

/** To describe a function's `arguments` or `caller`, V8 walks the stack. Neither can be changed. */
const isFixed = (target: object, key: Key): boolean =>
  typeof target === 'function' && (key === 'arguments' || key === 'caller');

function propertiesOf(target: object): Properties {
  const properties: Properties = new Map();
  for (const key of ownKeys(target))
    if (!isFixed(target, key)) properties.set(key, getOwnPropertyDescriptor(target, key));
  return properties;
}

function isSame(old: PropertyDescriptor, now: PropertyDescriptor | undefined): boolean {
  if (!now) return false;
  return 'value' in old
    ? now.writable === old.writable && is(now.value, old.value)
    : now.get === old.get && now.set === old.set;
}

/** Runs over thousands of properties after each file, so it allocates little. */
function changedKeys(target: object, before: Properties): Key[] {
  const changed: Key[] = [];
  let remaining = 0;
  for (const key of ownKeys(target)) {
    const old = before.get(key);
    if (old) remaining++;
    if (old ? !isSame(old, getOwnPropertyDescriptor(target, key)) : !isFixed(target, key)) changed.push(key);
  }
  if (remaining === before.size) return changed;
  return [...changed, ...[...before.keys()].filter((key) => !hasOwn(target, key))];
}

function restoreProperty(target: object, key: Key, old: PropertyDescriptor | undefined): boolean {
  if (!old) return deleteProperty(target, key);
  // Node notices a new time zone only on assignment.
  return target === process.env ? Reflect.set(target, key, old.value) : defineProperty(target, key, old);
}

/** A snapshot of the own properties of some objects, to which they can be restored. */
export class RestorePoint {
  /** What `restore` returns if an object no longer takes new properties. */
  static readonly FROZEN = 'a built-in';
  readonly #snapshot: Map<object, Properties>;
  readonly #extensible: readonly object[];
  readonly #prototypes: ReadonlyMap<object, object | null>;

  constructor(targets: readonly object[]) {
    this.#snapshot = new Map(targets.map((target) => [target, propertiesOf(target)]));
    this.#extensible = targets.filter(isExtensible);
    this.#prototypes = new Map(targets.map((target) => [target, getPrototypeOf(target)]));
  }

  /** Takes a further object into the snapshot, unless it is there already. */
  add(target: object): void {
    if (!this.#snapshot.has(target)) this.update(target);
  }

  /** Takes the present state of one of the objects into the snapshot. */
  update(target: object): void {
    this.#snapshot.set(target, propertiesOf(target));
  }

  /**
   * Runs `work`, and takes the changes that it makes into the snapshot, so that `restore` keeps them. `onChange` gets
   * each change, with a function that takes it out of the snapshot again.
   */
  async keeping<Value>(
    work: () => Value,
    onChange?: (target: object, key: Key, forget: () => void) => void,
  ): Promise<Value> {
    const before = new Map([...this.#snapshot.keys()].map((target) => [target, propertiesOf(target)]));
    try {
      return await work();
    } finally {
      for (const [target, saved] of this.#snapshot) {
        for (const key of changedKeys(target, before.get(target) ?? saved)) {
          const old = saved.get(key);
          const save = (one: PropertyDescriptor | undefined): unknown =>
            one ? this.#snapshot.get(target)?.set(key, one) : this.#snapshot.get(target)?.delete(key);
          save(getOwnPropertyDescriptor(target, key));
          onChange?.(target, key, () => save(old));
        }
      }
    }
  }

  /** The changes since the snapshot, in all of its objects or in those that pass `includes`. */
  changes(includes: (target: object) => boolean = () => true): PropertyChange[] {
    const changes: PropertyChange[] = [];
    for (const [target, saved] of this.#snapshot) {
      for (const key of includes(target) ? changedKeys(target, saved) : []) {
        changes.push({ target, key, old: saved.get(key), now: getOwnPropertyDescriptor(target, key) });
      }
    }
    return changes;
  }

  /** Undoes each change since the snapshot, except to ignored keys. Returns the name of a change that can't be undone. */
  restore(ignores: (key: Key) => boolean = () => false): string | undefined {
    let stuck = this.#extensible.every(isExtensible) ? undefined : RestorePoint.FROZEN;
    let hasChanged = false;
    for (const [target, prototype] of this.#prototypes)
      if (getPrototypeOf(target) !== prototype) setPrototypeOf(target, prototype);
    for (const [target, saved] of this.#snapshot) {
      for (const key of changedKeys(target, saved).filter((changed) => !ignores(changed))) {
        hasChanged = true;
        if (!restoreProperty(target, key, saved.get(key))) stuck ??= String(key);
      }
    }
    if (hasChanged) syncBuiltinESMExports();
    return stuck;
  }
}
