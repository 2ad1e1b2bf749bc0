type Method = (this: unknown, ...args: unknown[]) => unknown;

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
