// State that built-in modules keep out of sight, and that only a watch on their functions can reveal.

type Method = (this: never, ...args: never[]) => unknown;
type Exports = Record<string, Record<string, Method> & { prototype: Record<string, Method> }>;

/** Functions whose effect lasts, and can't be read back or undone. */
const LASTING: Readonly<Record<string, readonly string[]>> = {
  crypto: ['setFips', 'setEngine'],
  dns: ['setServers', 'setDefaultResultOrder'],
  'dns/promises': ['setServers', 'setDefaultResultOrder'],
  http: ['setMaxIdleHTTPParsers'],
  module: ['register', 'registerHooks', 'syncBuiltinESMExports', 'setSourceMapsSupport'],
  net: ['setDefaultAutoSelectFamily', 'setDefaultAutoSelectFamilyAttemptTimeout'],
  process: ['setUncaughtExceptionCaptureCallback', 'setSourceMapsEnabled', 'setuid', 'setgid', 'seteuid', 'setegid'],
  stream: ['setDefaultHighWaterMark'],
  tls: ['setDefaultCACertificates'],
  v8: ['setFlagsFromString'],
  worker_threads: ['setEnvironmentData'],
};

/** The same for node:test, which makes these objects when they are first read. */
const LASTING_IN_TEST: Readonly<Record<string, readonly string[]>> = {
  snapshot: ['setDefaultSnapshotSerializers', 'setResolveSnapshotPath'],
  assert: ['register'],
};

interface Resource {
  readonly listening?: boolean;
  readonly exitCode?: number | null;
  readonly signalCode?: string | null;
  readonly hasSubscribers?: boolean;
}

/** What a file can leave running, or subscribed, without holding the event loop open. */
const LIVE: Readonly<Record<string, readonly [type: string, methods: string[], (resource: Resource) => unknown]>> = {
  net: ['Server', ['unref'], (server) => server.listening],
  child_process: ['ChildProcess', ['unref'], (child) => child.exitCode === null && child.signalCode === null],
  diagnostics_channel: ['Channel', ['subscribe', 'bindStore'], (channel) => channel.hasSubscribers],
};

function beforeCall(holder: Record<string, Method> | undefined, name: string, observe: (self: Resource) => void): void {
  const original = holder?.[name];
  if (!holder || typeof original !== 'function') return;
  holder[name] = new Proxy(original, {
    apply(target, self, args): unknown {
      observe(self);
      return Reflect.apply(target, self, args);
    },
  });
}

export class HiddenState {
  #called: string | undefined;
  readonly #resources = new Map<Resource, () => string | undefined>();

  /** Call it for each built-in module, before its properties are remembered. */
  watch(id: string, exports: object): void {
    this.#noteCalls(id, exports, LASTING[id]);
    const [type, methods = [], isLive] = LIVE[id] ?? [];
    for (const method of methods) {
      beforeCall((exports as Exports)[type as string]?.prototype, method, (resource) => {
        this.#resources.set(resource, () => (isLive?.(resource) ? `the file left a live ${id}.${type}` : undefined));
      });
    }
    if (id !== 'test') return;
    for (const [key, names] of Object.entries(LASTING_IN_TEST)) {
      if (key in exports) this.#noteCalls(`test.${key}`, (exports as Exports)[key] as object, names);
    }
  }

  findChange(): string | undefined {
    if (this.#called) return `the file called ${this.#called}`;
    const left = [...this.#resources.values()].map((check) => check()).find(Boolean);
    this.#resources.clear();
    return left;
  }

  #noteCalls(holderName: string, holder: object, names: readonly string[] = []): void {
    for (const name of names) {
      beforeCall(holder as Record<string, Method>, name, () => {
        this.#called ??= `${holderName}.${name}`;
      });
    }
  }
}
