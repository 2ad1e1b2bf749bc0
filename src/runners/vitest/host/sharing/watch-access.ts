const { defineProperty, getOwnPropertyDescriptor } = Reflect;

/** Is told of a read or a write. `accessor` is the function that the accessing code has called. */
export type AccessObserver = (accessor: (...args: never[]) => unknown, key: string, value: unknown) => void;

/** Turns these own properties into accessors that behave as before, and tell `observe` of each read and write. */
export function watchAccess(target: object, keys: Iterable<string>, observe: AccessObserver): void {
  for (const key of keys) {
    const old = getOwnPropertyDescriptor(target, key);
    if (!old?.configurable) continue;
    let { value } = old;
    function get(this: unknown): unknown {
      const result = old?.get ? old.get.call(this) : value;
      observe(get, key, result);
      return result;
    }
    function set(this: unknown, next: unknown): void {
      observe(set, key, undefined);
      if (old?.set) old.set.call(this, next);
      else value = next;
    }
    const isWritable = old.writable || old.set;
    defineProperty(target, key, { configurable: true, enumerable: old.enumerable, get, ...(isWritable && { set }) });
  }
}
