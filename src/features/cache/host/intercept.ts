// The probe listens below Node's public modules, so a test finds `fs` and `net` exactly as they are without it.
import { createRequire } from 'node:module';

type Method = (...args: never[]) => unknown;

const { apply, getOwnPropertyDescriptor, defineProperty, deleteProperty } = Reflect;
const { captureStackTrace } = Error;

export const load = createRequire(import.meta.url);

let isBusy = false;
let hasFailed = false;

/** Runs the probe's own code: its accesses are not recorded, and what it throws never reaches a test. */
export function unrecorded(work: () => void): void {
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

/** Runs `work` without the warnings that Node gives for it under --pending-deprecation. */
export function withoutWarning<Value>(work: () => Value): Value {
  const before = getOwnPropertyDescriptor(process, 'noDeprecation');
  defineProperty(process, 'noDeprecation', { value: true, writable: true, configurable: before?.configurable ?? true });
  try {
    return work();
  } finally {
    if (before) defineProperty(process, 'noDeprecation', before);
    else deleteProperty(process, 'noDeprecation');
  }
}

export function binding<Exports = Record<string, { prototype: object }>>(name: string): Exports {
  return withoutWarning(() => (process as unknown as { binding(name: string): Exports }).binding(name));
}

/** Calls `observe` before each call of a method, if it exists. If that returns a function, it gets the result. */
export function onCall<Self>(
  holder: object | undefined,
  name: string | symbol,
  observe: (args: unknown[], self: Self) => unknown,
): void {
  const original = (holder as Record<string | symbol, Method> | undefined)?.[name];
  if (!holder || typeof original !== 'function') return;
  function trap(target: Method, self: Self, args: unknown[]): unknown {
    let after: unknown;
    unrecorded(() => {
      after = observe(args, self);
    });
    try {
      const result: unknown = apply(target, self, args);
      if (typeof after === 'function') unrecorded(() => (after as (result: unknown) => void)(result));
      return result;
    } catch (error) {
      // The error of a system call would otherwise begin with the probe's frame.
      if (error instanceof Error && 'syscall' in error) captureStackTrace(error, trap);
      throw error;
    }
  }
  Reflect.set(holder, name, new Proxy(original, { apply: trap }));
}
