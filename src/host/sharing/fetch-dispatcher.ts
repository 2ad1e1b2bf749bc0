// Node's `fetch` and the undici package send through one dispatcher. Whichever loads first puts an Agent on the global
// object, under a key that can't be deleted, and a test may put its own there.
type Dispatcher = { readonly constructor: new (wrapped?: object) => object };

/** The newer key comes first, since the older one may hold a wrapper around its dispatcher. */
const KEYS = [2, 1].map((version) => Symbol.for(`undici.globalDispatcher.${version}`));

const dispatcherAt = (key: symbol): Dispatcher | undefined => Reflect.get(globalThis, key);

/** Whether a global is a dispatcher that can be renewed, unlike a mock or a proxy. */
export function isRenewableDispatcher(key: string | symbol): boolean {
  const known = KEYS.find((each) => each === key);
  return known !== undefined && /^(Agent|Dispatcher1Wrapper)$/.test(dispatcherAt(known)?.constructor?.name ?? '');
}

/** Returns a function that puts the present dispatcher back, or else a new one, with no options or connections of a file's. */
export function rememberDispatcher(): () => void {
  const before = new Map(KEYS.map((key) => [key, dispatcherAt(key)]));
  return () => {
    let agent: object | undefined;
    for (const key of KEYS.filter(isRenewableDispatcher)) {
      const { constructor: Class } = dispatcherAt(key) as Dispatcher;
      agent = before.get(key) ?? (Class.name === 'Agent' ? new Class() : agent && new Class(agent));
      if (agent) Reflect.set(globalThis, key, agent);
    }
  };
}
