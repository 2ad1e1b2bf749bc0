type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Calls `observe` before each call of a method, if there is one. Tests still see the method's own name and text. */
export function observeCalls<Self>(target: object | undefined, name: string, observe: (self: Self) => void): void {
  const original = target && Reflect.get(target, name);
  if (!target || typeof original !== 'function') return;
  const apply = (method: Method, self: Self, args: unknown[]): unknown => {
    observe(self);
    return Reflect.apply(method, self, args);
  };
  Reflect.set(target, name, new Proxy(original, { apply }));
}

/** Replaces a method, which need not exist, with `around`. `proceed` calls the original with the same arguments. */
export function wrapMethod<Args extends unknown[]>(
  target: object,
  name: string,
  around: (proceed: () => unknown, args: Args, self: unknown) => unknown,
): void {
  const original = Reflect.get(target, name) as Method | undefined;
  Reflect.set(target, name, function (this: unknown, ...args: Args): unknown {
    return around(() => original?.apply(this, args), args, this);
  });
}
