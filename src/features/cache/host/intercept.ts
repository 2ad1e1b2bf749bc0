// The probe listens below Node's public modules, so a test finds `fs` and `net` exactly as they are without it.
import { createRequire } from 'node:module';

type Method = (...args: never[]) => unknown;

const { apply, getOwnPropertyDescriptor, defineProperty, deleteProperty } = Reflect;
const { captureStackTrace } = Error;

export const load = createRequire(import.meta.url);

let isBusy = false;
let hasFailed = false;

/** Runs the probe's own code: what that touches is not seen, and what it throws never reaches a test. */
export function unseen(work: () => void): void {
  if (isBusy) return;
  isBusy = true;
  try {
    work();
  } catch {
    hasFailed = true;
  } finally {
    isBusy = false;
  }
}

/** Whether something may have gone unrecorded in this process. */
export function hasGaps(): boolean {
  return hasFailed;
}

/** Does `work` while a property has another value. */
export function whileSet<Value>(holder: object, key: string, value: unknown, work: () => Value): Value {
  const before = getOwnPropertyDescriptor(holder, key);
  defineProperty(holder, key, { value, writable: true, configurable: before?.configurable ?? true });
  try {
    return work();
  } finally {
    if (before) defineProperty(holder, key, before);
    else deleteProperty(holder, key);
  }
}

/** For what Node warns of under --pending-deprecation. */
export function withoutWarning<Value>(work: () => Value): Value {
  return whileSet(process, 'noDeprecation', true, work);
}

export function binding<Exports = Record<string, { prototype: object }>>(name: string): Exports {
  return withoutWarning(() => (process as unknown as { binding(name: string): Exports }).binding(name));
}

/** What `observe` returns is called with the result, unless the call throws. A function that Node lacks is left out. */
export function onCall<Self>(
  holder: object | undefined,
  name: string | symbol,
  observe: (args: unknown[], self: Self) => unknown,
): void {
  const original = (holder as Record<string | symbol, Method> | undefined)?.[name];
  if (!holder || typeof original !== 'function') return;
  function trap(target: Method, self: Self, args: unknown[]): unknown {
    let after: unknown;
    unseen(() => {
      after = observe(args, self);
    });
    try {
      const result: unknown = apply(target, self, args);
      if (typeof after === 'function') unseen(() => (after as (result: unknown) => void)(result));
      return result;
    } catch (error) {
      // The error of a system call would otherwise begin with the probe's frame.
      if (error instanceof Error && 'syscall' in error) captureStackTrace(error, trap);
      throw error;
    }
  }
  Reflect.set(holder, name, new Proxy(original, { apply: trap }));
}
