import { Channel } from 'node:diagnostics_channel';
import Module from 'node:module';
import { observeCalls, wrapMethod } from '../wrap-method.js';
import { countKeptEsModules, isKept } from './module-cache.js';
import { envFingerprint, performanceEntries } from './pollution.js';

type Listener = (...args: unknown[]) => void;

/** A channel that has subscribers, as Node holds it. */
interface ActiveChannel {
  readonly _subscribers?: readonly Listener[];
  unsubscribe(subscriber: Listener): void;
}

const { ownKeys, deleteProperty } = Reflect;
// The real environment, before the inputs probe replaces it with a proxy.
const { env } = process;
const emitter: NodeJS.EventEmitter = process;

/** Events whose listeners can change a file's verdict, so a file that adds one must end with its process. */
const FINAL_EVENTS: readonly (string | symbol)[] = ['exit', 'beforeExit'];

const globalsFingerprint = (): string =>
  `${ownKeys(globalThis).length} ${performanceEntries().length} ${emitter.eventNames().map((event) => emitter.listenerCount(event))}`;

/**
 * Undoes the commonest traces of a file, so that they cost no process: new globals, variables of the environment,
 * performance marks, listeners of the process and subscribers of diagnostics channels. A dependency stays loaded, so
 * what one did or saw as it loaded is never undone.
 */
export class Restorer {
  readonly #globals = new Set(ownKeys(globalThis));
  readonly #env = { ...env };
  readonly #listeners = new Map(emitter.eventNames().map((event) => [event, emitter.rawListeners(event)]));
  /** The diagnostics channels that had no subscriber when the file began. */
  readonly #channels = new Set<ActiveChannel>();
  readonly #entries = new Set(performanceEntries().map(({ name }) => name));
  #esModules = countKeptEsModules();
  #involvesDependency = false;

  /** Construct it before `watchPollution` is called. */
  constructor() {
    const envText = envFingerprint();
    let isInDependency = false;
    observeCalls(Channel.prototype, 'subscribe', (channel: ActiveChannel) => {
      this.#channels.add(channel);
      this.#involvesDependency ||= isInDependency;
    });
    wrapMethod<[string]>(Module.prototype, 'load', (proceed, [filename]) => {
      if (isInDependency || !isKept(filename)) return proceed();
      const before = globalsFingerprint();
      isInDependency = true;
      try {
        return proceed();
      } finally {
        isInDependency = false;
        this.#involvesDependency ||= globalsFingerprint() !== before || envFingerprint() !== envText;
      }
    });
  }

  /** Undoes the file's traces where that is safe. The pollution check finds whatever remains. */
  restore(): void {
    // There is no telling what an ES module did as it loaded.
    const esModules = countKeptEsModules();
    const mayRestore = !this.#involvesDependency && esModules === this.#esModules;
    [this.#involvesDependency, this.#esModules] = [false, esModules];
    if (!mayRestore) return;
    for (const channel of this.#channels)
      for (const subscriber of [...(channel._subscribers ?? [])]) channel.unsubscribe(subscriber);
    this.#channels.clear();
    for (const key of ownKeys(globalThis))
      if (typeof key === 'string' && !this.#globals.has(key)) deleteProperty(globalThis, key);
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

  #restoreListeners(event: string | symbol): void {
    const [before, now] = [this.#listeners.get(event) ?? [], emitter.rawListeners(event)];
    if (before.length === now.length && before.every((listener, at) => listener === now[at])) return;
    emitter.removeAllListeners(event);
    for (const listener of before) emitter.on(event, listener as Listener);
  }
}
