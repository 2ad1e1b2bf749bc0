// The objects that all files of a process share, and that a test can change.
import EventEmitter from 'node:events';
import { isRenewableDispatcher, rememberDispatcher } from '../../../../host/sharing/fetch-dispatcher.js';

const { getPrototypeOf, getOwnPropertyDescriptors } = Object;
const CLASS_NAME = /^[A-Z]/;

/** The members of built-in modules that are no classes, and that tests change too. */
const MEMBERS: Readonly<Record<string, readonly string[]>> = {
  dns: ['promises'],
  fs: ['promises'],
  http: ['globalAgent'],
  https: ['globalAgent'],
  module: ['_extensions'],
  util: ['inspect', 'inspect.defaultOptions', 'types'],
};

const isObject = (value: unknown): value is object => Object(value) === value;

/** The value at a path such as `crypto.subtle`. A getter may throw, as `localStorage` does on an opaque origin. */
function valueAt(root: object, path: string): unknown {
  try {
    return path.split('.').reduce<unknown>((object, key) => Reflect.get(object as object, key), root);
  } catch {
    return undefined;
  }
}

/** These objects, the prototypes of the classes among them, and all that they inherit from. */
function withPrototypes(values: readonly unknown[]): object[] {
  const objects = new Set(values.filter(isObject));
  for (const object of objects) {
    const related = [getPrototypeOf(object), typeof object === 'function' && object.prototype];
    for (const each of related.filter(isObject)) objects.add(each);
  }
  return [...objects];
}

function classesIn(namespace: unknown): unknown[] {
  return Object.entries(getOwnPropertyDescriptors(Object(namespace))).flatMap(([name, { value }]) =>
    CLASS_NAME.test(name) && typeof value === 'function' ? [value] : [],
  );
}

/** The global object and what it holds, less `__private` properties and the globals of the environment. */
export function builtIns(ofEnvironment: ReadonlySet<string>): object[] {
  const held = Object.entries(getOwnPropertyDescriptors(globalThis))
    .filter(([name]) => !name.startsWith('__') && !ofEnvironment.has(name))
    // Node loads most of its classes when they are first read.
    .map(([name, { value }]) => (CLASS_NAME.test(name) ? valueAt(globalThis, name) : (value as unknown)));
  const ofProcess = ['env', 'argv', 'execArgv', 'versions', 'stdin', 'stdout', 'stderr'].map((key) => `process.${key}`);
  const nested = ['process', 'performance', 'crypto', 'crypto.subtle', 'navigator', ...ofProcess]
    .filter((path) => !ofEnvironment.has(path))
    .map((path) => valueAt(globalThis, path));
  const namespaced = ['Intl', 'WebAssembly'].flatMap((name) => classesIn(valueAt(globalThis, name)));
  return withPrototypes([...held, ...nested, ...namespaced, getPrototypeOf([].values())]);
}

/** A built-in module of Node's, and its classes. */
export function moduleObjects(id: string, exports: object): object[] {
  const members = (MEMBERS[id] ?? []).map((path) => valueAt(exports, path));
  return withPrototypes([exports, ...classesIn(exports), ...members]);
}

/** The classes of an environment's globals, and of the objects among them. */
export function environmentClasses(globals: ReadonlySet<string>): object[] {
  const values = [...globals, 'document.body.classList'].map((path) => valueAt(globalThis, path)).filter(isObject);
  return withPrototypes(values.map((value) => (typeof value === 'function' ? value : getPrototypeOf(value))));
}

/** Remembers the settings that Node keeps behind accessors and functions, and returns the function that restores them. */
export function rememberSettings(): () => void {
  const { defaultMaxListeners } = EventEmitter;
  const [{ title, exitCode }, umask] = [process, process.umask()];
  const { performance } = globalThis;
  const renewDispatcher = rememberDispatcher();
  return () => {
    renewDispatcher();
    EventEmitter.defaultMaxListeners = defaultMaxListeners;
    process.exitCode = exitCode;
    if (process.title !== title) process.title = title;
    process.umask(umask);
    performance.clearMarks();
    performance.clearMeasures();
  };
}

/** Globals that are reset otherwise: Vitest sets its own for each file, and the dispatcher of `fetch` is renewed. */
export function isRuntimeGlobal(key: string | symbol): boolean {
  return typeof key === 'string'
    ? /^(__vitest_|VITEST_WORKER_ID$|_eventsCount$)/.test(key)
    : isRenewableDispatcher(key);
}
