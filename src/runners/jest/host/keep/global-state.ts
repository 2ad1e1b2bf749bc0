// The global state of a sandbox that several test files use in turn: what has changed in it, and the way back.
import { type PropertyChange, RestorePoint, stubbedModules } from '../../../../host/module-runner/restore-point.js';

const { ownKeys, getOwnPropertyDescriptor, getPrototypeOf, defineProperty } = Reflect;

/** Jest 30 marks built-in objects when it first hands them out, and jsdom caches what some getters have returned. */
const BOOKKEEPING = new Set<unknown>(['$$jest-protect-from-deletion', 'SameObject caches']);
/** The global objects whose properties a module commonly reads or captures as it loads. */
const SETTINGS = ['console', 'Date', 'document', 'Intl', 'JSON', 'Math', 'navigator', 'performance', 'process'];
/** The classes whose methods tests commonly stub, and a module captures or tests for as it loads. */
const STUBBED_CLASSES = [
  'EventTarget',
  'Node',
  'Element',
  'HTMLElement',
  'HTMLCanvasElement',
  'HTMLMediaElement',
  'Range',
];

/** The properties as they are behind the getters of `watchReads`. */
const behindGetters = new WeakMap<object, PropertyDescriptor>();

/** A property that differs from what it was in the new sandbox. */
export interface Difference extends PropertyChange {
  /** The same for one property of one object, throughout the life of the sandbox. */
  readonly id: string;
  /** The property's name as code would spell it. */
  readonly name: string;
  /** Its value, or its getter. */
  readonly value: unknown;
}

export const isObject = (value: unknown): value is object =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);

export const dataValue = (owner: object, key: PropertyKey): unknown => getOwnPropertyDescriptor(owner, key)?.value;

/** Whether a value is an array or an object of no class, in any realm. */
function isPlain(value: object): boolean {
  const prototype = getPrototypeOf(value);
  return typeof value === 'object' && (Array.isArray(value) || !prototype || !getPrototypeOf(prototype));
}

const isBookkeeping = (key: string | symbol): boolean => typeof key === 'symbol' && BOOKKEEPING.has(key.description);

export class GlobalState {
  /** Each watched object, with its number. */
  readonly #watched = new Map<object, number>();
  readonly #globals: readonly object[];
  readonly #all: RestorePoint;
  /** Groups of objects, each with a pattern for the code that could reach them. */
  readonly #settings: readonly { readonly usedBy: RegExp; readonly point: RestorePoint }[];

  /** Node keeps a global in two places: on `global`, which code sees, and on the `context` that it was created from. */
  constructor(global: object, context: object, others: readonly object[]) {
    this.#globals = [global, context];
    const modules = stubbedModules();
    const { env } = Reflect.get(global, 'process') as NodeJS.Process;
    for (const target of [global, context, env, ...modules.map(([, exports]) => exports)])
      this.#watched.set(target, this.#watched.size);
    for (const target of others) this.#watch(target, 0);
    for (const key of new Set([...ownKeys(global), ...ownKeys(context)])) {
      const value = dataValue(global, key);
      // Symbols and names with an underscore are jsdom's own, and Node's classes are common to all files under Jest too.
      if (typeof key === 'string' && !key.startsWith('_') && value !== dataValue(globalThis, key))
        this.#watch(value, 2);
    }
    const prototypes = STUBBED_CLASSES.map((name) => (dataValue(context, name) as { prototype?: object })?.prototype);
    const groups: [RegExp, unknown[]][] = [
      [/^/, [context]],
      [/\benv\b/, [env]],
      [
        new RegExp(`['"](node:)?(${modules.map(([name]) => name).join('|')})['"]`),
        modules.map(([, exports]) => exports),
      ],
      [new RegExp(`document|${STUBBED_CLASSES.join('|')}`), prototypes],
      ...SETTINGS.map((name): [RegExp, unknown[]] => [new RegExp(name), [Reflect.get(global, name)]]),
    ];
    const isWatched = (target: unknown): target is object => this.#watched.has(target as object);
    this.#settings = groups.map(([usedBy, targets]) => ({
      usedBy,
      point: new RestorePoint(targets.filter(isWatched)),
    }));
    this.#all = new RestorePoint([...this.#watched.keys()]);
  }

  watches(target: object): boolean {
    return this.#watched.has(target);
  }

  /**
   * The differences in globals, variables and the like. This is several times quicker than `differences`, and quicker
   * still where `mayUse` rules out the objects that some code does not name.
   */
  changedSettings(mayUse: (usedBy: RegExp) => boolean = () => true): Difference[] {
    return this.#describe(this.#settings.flatMap(({ usedBy, point }) => (mayUse(usedBy) ? point.changes() : [])));
  }

  /** The differences in all watched objects, built-in prototypes and DOM classes included. */
  differences(): Difference[] {
    return this.#describe(this.#all.changes((target) => target !== this.#globals[0]));
  }

  /** Undoes all that can be undone, and returns the rest. */
  restore(): Difference[] | 'frozen' {
    const stuck = this.#all.restore(isBookkeeping);
    return stuck === undefined ? [] : stuck === RestorePoint.FROZEN ? 'frozen' : this.differences();
  }

  #watch(value: unknown, depth: number): void {
    if (!isObject(value) || this.#watched.has(value)) return;
    this.#watched.set(value, this.#watched.size);
    for (const key of ownKeys(value)) {
      const child = typeof key === 'string' && dataValue(value, key);
      if (key === 'prototype') this.#watch(child, 0);
      else if (depth > 0 && isObject(child) && (isPlain(child) || dataValue(child, 'prototype')))
        this.#watch(child, depth - 1);
    }
  }

  #describe(changes: readonly PropertyChange[]): Difference[] {
    return changes.flatMap((change) => {
      const { target, key, old } = change;
      const now = (change.now?.get && behindGetters.get(change.now.get)) ?? change.now;
      // jest-environment-node replaces a getter with the value of Node's global when that is first read.
      const isFirstRead =
        old?.get && now && !now.get && target === this.#globals[1] && now.value === Reflect.get(globalThis, key);
      if (isFirstRead || isBookkeeping(key)) return [];
      const name = typeof key === 'string' ? key : (key.description ?? '');
      return { ...change, now, id: `${this.#watched.get(target)} ${String(key)}`, name, value: now?.get ?? now?.value };
    });
  }
}

/**
 * Calls `onRead` whenever code reads one of these properties, until the returned function is called.
 * Only those in `watchedIds` could be given a getter.
 */
export function watchReads(properties: readonly Difference[], onRead: (property: Difference) => void) {
  const watched = properties.filter(({ now }) => now?.configurable);
  const undo = watched.map((property) => {
    const { target, key, now: descriptor = {} } = property;
    const restore = (): unknown =>
      getOwnPropertyDescriptor(target, key)?.get === get && defineProperty(target, key, descriptor);
    function get(this: unknown): unknown {
      onRead(property);
      return descriptor.get ? descriptor.get.call(this) : descriptor.value;
    }
    function set(this: object, value: unknown): void {
      restore();
      Reflect.set(this, key, value);
    }
    behindGetters.set(get, descriptor);
    defineProperty(target, key, { get, set, configurable: true, enumerable: descriptor.enumerable });
    return restore;
  });
  const stop = (): void => {
    for (const restore of undo) restore();
  };
  return { watchedIds: new Set(watched.map(({ id }) => id)), stop };
}
