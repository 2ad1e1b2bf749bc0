import { Channel } from 'node:diagnostics_channel';
import Module from 'node:module';
import { load } from '../natives.js';
import { observeCalls, wrapMethod } from '../wrap-method.js';
import { fileOf } from './internals.js';
import { esModuleCache, isKept, packageFolderOf } from './module-cache.js';
import { envFingerprint, performanceEntries } from './pollution.js';

type Listener = (...args: unknown[]) => void;

/** A channel that has subscribers, as Node holds it. */
interface ActiveChannel {
  readonly _subscribers?: readonly Listener[];
  unsubscribe(subscriber: Listener): void;
}

const { deleteProperty } = Reflect;
const { getOwnPropertyNames } = Object;
// The real environment, before the inputs probe replaces it with a proxy.
const { env } = process;
const emitter: NodeJS.EventEmitter = process;

/** Events whose listeners can change a file's verdict, so a file that adds one must end with its process. */
const FINAL_EVENTS: readonly (string | symbol)[] = ['exit', 'beforeExit'];

const namedGlobals = (): string[] => getOwnPropertyNames(globalThis);
const otherTraces = (): string =>
  `${performanceEntries().length} ${emitter.eventNames().map((event) => emitter.listenerCount(event))}`;

/** The dependencies' ES modules. A CommonJS module that is imported has an entry too, but loads through `require`. */
function keptEsModules(): string[] {
  const urls = [...(esModuleCache()?.keys() ?? [])].filter((url) => url.includes('/node_modules/'));
  return urls.filter((url) => !load.cache[fileOf(url) ?? url]);
}

/**
 * Undoes the commonest traces of a file, so that they cost no process: new globals, variables of the environment,
 * performance marks, listeners of the process and subscribers of diagnostics channels. A dependency stays loaded, so
 * what one did or saw as it loaded is never undone, except for its globals: those go, and the dependency with them.
 */
export class Restorer {
  readonly #globals = new Set(namedGlobals());
  readonly #env = { ...env };
  readonly #listeners = new Map(emitter.eventNames().map((event) => [event, emitter.rawListeners(event)]));
  /** The diagnostics channels that had no subscriber when the file began. */
  readonly #channels = new Set<ActiveChannel>();
  readonly #entries = new Set(performanceEntries().map(({ name }) => name));
  /** The globals that dependencies have set as they loaded, each with a file of its package. */
  readonly #setters = new Map<string, string>();
  #esModules = keptEsModules().length;
  #involvesDependency = false;

  /** Construct it before `watchPollution` is called. */
  constructor() {
    const envText = envFingerprint();
    let loadingPackage: string | undefined;
    observeCalls(Channel.prototype, 'subscribe', (channel: ActiveChannel) => {
      this.#channels.add(channel);
      this.#involvesDependency ||= loadingPackage !== undefined;
    });
    wrapMethod<[string]>(Module.prototype, 'load', (proceed, [filename]) => {
      const [outer, own] = [loadingPackage, isKept(filename) ? (packageFolderOf(filename) ?? filename) : undefined];
      if (!own || own === outer) return proceed();
      const [globalsBefore, tracesBefore] = [namedGlobals(), outer ? '' : otherTraces()];
      loadingPackage = own;
      try {
        return proceed();
      } finally {
        loadingPackage = outer;
        this.#noteGlobals(globalsBefore, filename);
        if (!outer) this.#involvesDependency ||= otherTraces() !== tracesBefore || envFingerprint() !== envText;
      }
    });
  }

  /** The files whose packages must load anew, since `restore` takes their globals away. */
  get globalSetters(): string[] {
    return [...this.#setters.values()];
  }

  /** Call it when the modules have been evicted, and before the next file loads. */
  beginFile(): void {
    this.#setters.clear();
    [this.#involvesDependency, this.#esModules] = [false, keptEsModules().length];
  }

  /** Undoes the file's traces where that is safe. The pollution check finds whatever remains. */
  restore(): void {
    for (const name of this.#setters.keys()) deleteProperty(globalThis, name);
    // There is no telling what an ES module did as it loaded.
    if (this.#involvesDependency || keptEsModules().length !== this.#esModules) return;
    for (const channel of this.#channels)
      for (const subscriber of [...(channel._subscribers ?? [])]) channel.unsubscribe(subscriber);
    this.#channels.clear();
    for (const name of namedGlobals()) if (!this.#globals.has(name)) deleteProperty(globalThis, name);
    for (const { name } of performanceEntries().filter((entry) => !this.#entries.has(entry.name))) {
      performance.clearMarks(name);
      performance.clearMeasures(name);
    }
    const now = { ...env };
    for (const name in now) if (!Object.hasOwn(this.#env, name)) delete env[name];
    for (const [name, value] of Object.entries(this.#env)) if (now[name] !== value) env[name] = value;
    for (const event of new Set([...this.#listeners.keys(), ...emitter.eventNames()])) {
      if (!FINAL_EVENTS.includes(event)) this.#restoreListeners(event);
    }
  }

  /** The innermost package ends its loading first, and so is the one that is noted. */
  #noteGlobals(before: readonly string[], filename: string): void {
    const now = namedGlobals();
    for (const name of now.length === before.length ? [] : now) {
      if (!before.includes(name) && !this.#globals.has(name) && !this.#setters.has(name))
        this.#setters.set(name, filename);
    }
  }

  #restoreListeners(event: string | symbol): void {
    const [before, now] = [this.#listeners.get(event) ?? [], emitter.rawListeners(event)];
    if (before.length === now.length && before.every((listener, at) => listener === now[at])) return;
    emitter.removeAllListeners(event);
    for (const listener of before) emitter.on(event, listener as Listener);
  }
}
