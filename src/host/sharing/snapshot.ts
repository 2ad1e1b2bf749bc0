type Key = string | symbol;
type Properties = Record<Key, unknown>;

const { ownKeys, getOwnPropertyDescriptor, defineProperty, getPrototypeOf, isExtensible, apply } = Reflect;
const { is } = Object;

/** The state of one object when it was snapshotted. */
interface ObjectState {
  readonly name: string;
  readonly object: Properties;
  readonly prototype: unknown;
  readonly wasExtensible: boolean;
  readonly ignores: ((key: Key) => boolean) | undefined;
  keyCount: number;
  readonly values: Map<Key, unknown>;
  readonly getters: Map<Key, (() => unknown) | undefined>;
}

const isObject = (value: unknown): value is Properties =>
  (typeof value === 'object' && value !== null) || typeof value === 'function';

const FUNCTION_KEYS: readonly Key[] = ['length', 'name', 'prototype', 'arguments', 'caller'];

export interface WatchOptions {
  /** How many levels of nested objects are watched too. A class and its prototype are one level. */
  readonly depth: number;
  /** Keys that change in the normal course of things. */
  ignores?(key: Key): boolean;
}

/** Remembers objects, and finds the first property that has changed since. */
export class Snapshot {
  readonly #states: ObjectState[] = [];
  readonly #seen = new Set<object>();
  /** Accessors that were assigned to, with a check of whether they are back at their old value. */
  readonly #assigned = new Map<string, () => boolean>();

  /** Keeps an object from being watched, wherever it is found. */
  exclude(object: object): void {
    this.#seen.add(object);
  }

  watch(name: string, object: unknown, { depth, ignores }: WatchOptions): void {
    if (!isObject(object) || this.#seen.has(object)) return;
    this.#seen.add(object);
    const keys = ownKeys(object);
    const state: ObjectState = {
      ...{ name, object, ignores, prototype: getPrototypeOf(object), wasExtensible: isExtensible(object) },
      ...{ keyCount: keys.length, values: new Map(), getters: new Map() },
    };
    this.#states.push(state);
    const isFunction = typeof object === 'function';
    for (const key of keys) {
      if (ignores?.(key) || (isFunction && FUNCTION_KEYS.includes(key))) continue;
      const descriptor = getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      if ('value' in descriptor) {
        state.values.set(key, descriptor.value);
        if (depth > 0) this.#watchMember(`${name}.${String(key)}`, descriptor.value, depth - 1);
      } else if (descriptor.set && !descriptor.configurable && !name.endsWith('.prototype') && key !== 'fips') {
        // There is no way to notice an assignment, so the getter is read. Only that of `crypto.fips` would warn.
        state.values.set(key, object[key]);
      } else {
        state.getters.set(key, descriptor.get);
        this.#watchSetter(state, key, descriptor);
      }
    }
    if (isFunction) this.watch(`${name}.prototype`, (object as Properties).prototype, { depth: 0 });
  }

  /** The name of the first property that has changed, if any. */
  findChange(): string | undefined {
    for (const [name, isRestored] of this.#assigned) if (!isRestored()) return name;
    for (const state of this.#states) {
      const key = this.#changedKey(state);
      if (key !== undefined) return `${state.name}.${String(key)}`;
    }
    return undefined;
  }

  /** Plain functions are many and hold nothing, so only classes and objects are looked into. */
  #watchMember(name: string, value: unknown, depth: number): void {
    if (typeof value !== 'function' || /\.[A-Z][^.]*$/.test(name)) this.watch(name, value, { depth });
  }

  /** Reading a getter may load half of Node or print a warning, so its value is taken only when a setter is called. */
  #watchSetter({ name, object }: ObjectState, key: Key, descriptor: PropertyDescriptor): void {
    const { get, set, configurable } = descriptor;
    if (!get || !set || !configurable || name.endsWith('.prototype')) return;
    const [assigned, fullName] = [this.#assigned, `${name}.${String(key)}`];
    defineProperty(object, key, {
      set(this: unknown, value: unknown): void {
        if (this === object && !assigned.has(fullName)) {
          // A lazy getter may assign to its own property, and must not come back here.
          assigned.set(fullName, () => false);
          const before = apply(get, object, []);
          assigned.set(fullName, () => is(object[key], before));
        }
        apply(set, this, [value]);
      },
    });
  }

  #changedKey(state: ObjectState): Key | undefined {
    const { object, values, getters } = state;
    for (const [key, value] of values) if (!is(object[key], value)) return key;
    for (const [key, getter] of getters) {
      const descriptor = getOwnPropertyDescriptor(object, key);
      if (descriptor && descriptor.get === getter) continue;
      // Node's lazy properties turn into plain ones when they are first read.
      if (!descriptor || !getter || !('value' in descriptor) || !is(descriptor.value, apply(getter, object, [])))
        return key;
      getters.delete(key);
      values.set(key, descriptor.value);
      this.#watchMember(`${state.name}.${String(key)}`, descriptor.value, 0);
    }
    if (getPrototypeOf(object) !== state.prototype) return '__proto__';
    if (isExtensible(object) !== state.wasExtensible) return '(frozen)';
    const keys = ownKeys(object);
    if (keys.length === state.keyCount && !state.ignores) return undefined;
    const isKnown = (key: Key): boolean =>
      values.has(key) || getters.has(key) || (typeof object === 'function' && FUNCTION_KEYS.includes(key));
    // A mock that was put back often leaves a copy of the inherited value behind.
    const isHarmless = (key: Key): boolean => {
      const descriptor = getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      return 'value' in descriptor && is(descriptor.value, (state.prototype as Properties | null)?.[key]);
    };
    return keys.find((key) => !isKnown(key) && !state.ignores?.(key) && !isHarmless(key));
  }
}
