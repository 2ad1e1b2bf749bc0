// Finds changes to the private state of built-in modules, which only a watch on their functions can reveal.
import { observeCalls } from '../wrap-method.js';

type Exports = Record<string, { prototype: object }>;

/** Functions whose effect lasts, and can't be read back or undone. */
const IRREVERSIBLE: Readonly<Record<string, readonly string[]>> = {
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

/** The irreversible functions of node:test, by the object that holds them. Node makes those on first use. */
const IRREVERSIBLE_IN_TEST: Readonly<Record<string, readonly string[]>> = {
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
const LIVE_RESOURCES: Readonly<
  Record<string, readonly [type: string, methods: string[], (resource: Resource) => unknown]>
> = {
  net: ['Server', ['unref'], (server) => server.listening],
  child_process: ['ChildProcess', ['unref'], (child) => child.exitCode === null && child.signalCode === null],
  diagnostics_channel: ['Channel', ['subscribe', 'bindStore'], (channel) => channel.hasSubscribers],
};

export class HiddenState {
  #called: string | undefined;
  readonly #resources = new Map<Resource, () => string | undefined>();

  /** Watches a built-in module. Call it before the module's properties are snapshotted. */
  watch(id: string, exports: object): void {
    this.#noteCalls(id, exports, IRREVERSIBLE[id]);
    const [type, methods = [], isLive] = LIVE_RESOURCES[id] ?? [];
    for (const method of methods) {
      observeCalls((exports as Exports)[type as string]?.prototype, method, (resource: Resource) => {
        this.#resources.set(resource, () => (isLive?.(resource) ? `the file left a live ${id}.${type}` : undefined));
      });
    }
    if (id !== 'test') return;
    for (const [key, names] of Object.entries(IRREVERSIBLE_IN_TEST)) {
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
    for (const name of names) observeCalls(holder, name, () => (this.#called ??= `${holderName}.${name}`));
  }
}
