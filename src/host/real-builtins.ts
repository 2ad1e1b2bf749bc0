// Tests replace built-in functions, often from one test to the next: mock-fs takes Node's file system binding, and
// stubs take `JSON`, `path` or a prototype. While a host works, the real ones are put back. So it neither breaks on
// a stub nor shows in a spy's calls. This file calls no method that a test could have replaced.
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import url from 'node:url';
import util from 'node:util';

type Holder = Record<string, unknown>;

/** One property's value, in a linked list. */
interface Saved {
  readonly holder: Holder;
  readonly key: string;
  readonly value: unknown;
  readonly next: Saved | undefined;
}

const { apply, set, deleteProperty } = Reflect;

let real: Saved | undefined;
/** What tests had put in place. It is `false` outside `withRealBuiltins`. */
let replaced: Saved | undefined | false = false;

/** The native functions below `fs`. Under --pending-deprecation, Node would warn of this call. */
function fsBinding(): object {
  const isMuted = !Object.hasOwn(process, 'noDeprecation') && set(process, 'noDeprecation', true);
  const binding = (process as unknown as { binding(name: string): object }).binding('fs');
  if (isMuted) deleteProperty(process, 'noDeprecation');
  return binding;
}

/** Takes the built-ins as they are now for the real ones. Call it before any user code loads. */
export function rememberBuiltins(): void {
  const remember = (holder: object, keys: readonly string[]): void => {
    for (const key of keys) real = { holder: holder as Holder, key, value: (holder as Holder)[key], next: real };
  };
  real = undefined;
  const prototypes = [Array, String, RegExp, Function, Map, Set].map(({ prototype }) => prototype);
  for (const holder of [fsBinding(), fs, path, JSON, Math, Object, Array, Buffer, ...prototypes]) {
    const isMethod = (key: string): boolean =>
      typeof Object.getOwnPropertyDescriptor(holder, key)?.value === 'function';
    remember(holder, Object.getOwnPropertyNames(holder).filter(isMethod));
  }
  remember(globalThis, ['process', 'Buffer', 'Date', 'Error', 'JSON', 'Map', 'Math', 'Promise', 'Set', 'URL']);
  remember(process, ['cwd', 'env', 'features', 'getActiveResourcesInfo', 'listenerCount', 'nextTick', 'versions']);
  remember(Module, ['_load', '_resolveFilename']);
  remember(Module.prototype, ['require']);
  remember(url, ['fileURLToPath', 'pathToFileURL']);
  remember(util, ['inspect']);
  for (const prototype of [Object.prototype, Array.prototype]) remember(prototype, ['toJSON']);
}

/** Sets each of the values, and returns those that it has displaced. */
function install(values: Saved | undefined): Saved | undefined {
  let displaced: Saved | undefined;
  for (let saved = values; saved; saved = saved.next) {
    const { holder, key, value } = saved;
    const current = holder[key];
    if (current !== value && set(holder, key, value)) displaced = { holder, key, value: current, next: displaced };
  }
  return displaced;
}

/** Runs synchronous work of the host's own. It must call no user code, except through `withTestBuiltins`. */
export function withRealBuiltins<Result>(work: () => Result): Result {
  if (replaced !== false) return work();
  replaced = install(real);
  try {
    return work();
  } finally {
    install(replaced || undefined);
    replaced = false;
  }
}

/** Inside `withRealBuiltins`, runs work that must see the process as the tests left it. */
export function withTestBuiltins<Result>(work: () => Result): Result {
  if (replaced === false) return work();
  install(replaced);
  replaced = false;
  try {
    return work();
  } finally {
    replaced = install(real);
  }
}

/** Makes a callback that runs with the real built-ins. */
export function guarded<Args extends unknown[], Result>(work: (...args: Args) => Result): (...args: Args) => Result {
  return function (this: unknown, ...args) {
    return withRealBuiltins(() => apply(work, this, args));
  };
}

/** Whether a mock that a test has left in place hides this file, and with it the files that would run next. */
export function isHiddenByMock(file: string): boolean {
  try {
    return !fs.existsSync(file) && withRealBuiltins(() => fs.existsSync(file));
  } catch {
    return true;
  }
}

/** stdout and stderr are files here, so Node writes them through `fs`. No mock reaches a terminal or a pipe. */
export function guardOutput(): void {
  const stream = Object.getPrototypeOf(process.stdout) as { _write(...args: unknown[]): void };
  if (stream.constructor.name === 'SyncWriteStream') stream._write = guarded(stream._write);
}

rememberBuiltins();
