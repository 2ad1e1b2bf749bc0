import { Channel } from 'node:diagnostics_channel';
import Module from 'node:module';
import { wrapMethod } from '../wrap-method.js';
import { countKeptEsModules, isKept } from './module-cache.js';
import { environment } from './pollution.js';

type Listener = (...args: unknown[]) => void;

/** A channel that has subscribers, as Node holds it. */
interface Active {
  readonly _subscribers?: readonly Listener[];
  unsubscribe(subscriber: Listener): void;
}

const { ownKeys, deleteProperty } = Reflect;
// As it was before the probe of inputs could watch it.
const { env } = process;
const emitter: NodeJS.EventEmitter = process;

/** Their listeners have a say in a file's verdict, so a file that adds one must end with its process. */
const FINAL_EVENTS: readonly (string | symbol)[] = ['exit', 'beforeExit'];

const sizeOfGlobals = (): string =>
  `${ownKeys(globalThis).length} ${emitter.eventNames().map((event) => emitter.listenerCount(event))}`;

/**
 * Undoes the commonest traces of a file, so that they cost no process: new globals, variables of the environment,
 * listeners of the process and subscribers of diagnostics channels. A dependency stays loaded, so what one did or saw
 * as it loaded is never undone.
 */
export class Restorer {
  readonly #globals = new Set(ownKeys(globalThis));
  readonly #env = { ...env };
  readonly #listeners = new Map(emitter.eventNames().map((event) => [event, emitter.rawListeners(event)]));
  /** Those that had no subscriber when the file began. */
  readonly #channels = new Set<Active>();
  #esModules = countKeptEsModules();
  #involvesDependency = false;

  /** Make it before `watchPollution` is called. */
  constructor() {
    const prototype = Module.prototype as unknown as { load(this: unknown, filename: string): void };
    const { load } = prototype;
    const envText = environment();
    const self = this;
    let isInDependency = false;
    wrapMethod(Channel.prototype, 'subscribe', (proceed, _args, channel) => {
      this.#channels.add(channel as Active);
      this.#involvesDependency ||= isInDependency;
      return proceed();
    });
    prototype.load = function (filename) {
      if (isInDependency || !isKept(filename)) return load.call(this, filename);
      const before = sizeOfGlobals();
      isInDependency = true;
      try {
        load.call(this, filename);
      } finally {
        isInDependency = false;
        self.#involvesDependency ||= sizeOfGlobals() !== before || environment() !== envText;
      }
    };
  }

  /** What it leaves is still there for the check of taint to find. */
  mend(): void {
    // There is no telling what an ES module did as it loaded.
    const esModules = countKeptEsModules();
    const mayMend = !this.#involvesDependency && esModules === this.#esModules;
    [this.#involvesDependency, this.#esModules] = [false, esModules];
    if (!mayMend) return;
    for (const channel of this.#channels)
      for (const subscriber of [...(channel._subscribers ?? [])]) channel.unsubscribe(subscriber);
    this.#channels.clear();
    for (const key of ownKeys(globalThis))
      if (typeof key === 'string' && !this.#globals.has(key)) deleteProperty(globalThis, key);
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
