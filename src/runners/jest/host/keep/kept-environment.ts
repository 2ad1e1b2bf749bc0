// A test environment that serves one file after another. A module can outlive a file only together with the sandbox
// that it was evaluated in.
import type { Leftovers } from '../../../../host/module-runner/leftovers.js';
import { wrapMethod } from '../../../../host/wrap-method.js';
import type { Runtime } from '../runtime.js';
import { GlobalState } from './global-state.js';
import type { JsdomWindow } from './jsdom-window.js';
import { ModuleKeeper, type Sandbox } from './module-keeper.js';

const { setTimeout } = globalThis;

/** Dependencies may hold on to objects of every file that they have served, so memory would grow without this limit. */
const MAX_FILES = 64;
const MAX_SETTLING_TURNS = 3;

interface Helper {
  readonly constructor: new (options: object) => Helper;
  readonly _timerConfig?: unknown;
  dispose?(): void;
}

/** An environment that is built on jest-environment-node or jest-environment-jsdom. */
export interface StandardEnvironment {
  readonly global: typeof globalThis;
  readonly moduleMocker: Helper;
  readonly fakeTimers: Helper;
  readonly fakeTimersModern: Helper;
  getVmContext(): object;
  exportConditions(): readonly string[];
  teardown(): Promise<void>;
}

export interface Surroundings extends Pick<Sandbox, 'isDependency' | 'onReuse'> {
  readonly leftovers: Leftovers;
}

export class KeptEnvironment {
  /** How many files it has been handed to. */
  files = 0;
  /** What the last file did that can't be undone, as the rest of a sentence. */
  damage: string | undefined;
  readonly #real: StandardEnvironment;
  readonly #window: JsdomWindow | undefined;
  readonly #console: Console;
  readonly #leftovers: Leftovers;
  readonly #state: GlobalState;
  readonly #modules: ModuleKeeper;
  /** The ids of the properties that were set before the current test file itself began to load. */
  #setBySetup = new Set<string>();

  constructor(
    real: StandardEnvironment,
    window: JsdomWindow | undefined,
    console: Console,
    { leftovers, ...rest }: Surroundings,
  ) {
    [this.#real, this.#window, this.#console, this.#leftovers] = [real, window, console, leftovers];
    real.global.console = console;
    leftovers.watchTimers(real.global);
    this.#state = new GlobalState(real.global, real.getVmContext(), window?.objects ?? []);
    const countEffects = (): number => leftovers.timersSet + (window?.countAdditions() ?? 0);
    this.#modules = new ModuleKeeper({ ...rest, state: this.#state, countEffects });
  }

  get isUsable(): boolean {
    return this.damage === undefined && this.files < MAX_FILES;
  }

  /** What Jest gets as a file's environment. It has mock functions and fake timers of its own. */
  open(config: object): StandardEnvironment {
    const real = this.#real;
    const { global } = real;
    this.files++;
    this.damage = 'did not come to its end';
    const moduleMocker = new real.moduleMocker.constructor(global);
    const fakeTimers = new real.fakeTimers.constructor({
      config,
      global,
      moduleMocker,
      timerConfig: real.fakeTimers._timerConfig,
    });
    const fakeTimersModern = new real.fakeTimersModern.constructor({ config, global });
    return Object.assign(Object.create(real), {
      ...{ moduleMocker, fakeTimers, fakeTimersModern },
      getVmContext: () => real.getVmContext(),
      exportConditions: () => real.exportConditions(),
      teardown: async () => {
        for (const timers of [fakeTimers, fakeTimersModern]) timers.dispose?.();
        this.damage = await this.#reset().catch(() => 'left the environment in a state that could not be reset');
      },
    });
  }

  attach(runtime: Runtime, testFile: string): void {
    const { global } = this.#real;
    // Dependencies keep references to the first file's console, and Jest has just set a new one.
    global.console = this.#console;
    this.#setBySetup = new Set();
    this.#modules.beginFile(runtime, (file) => {
      if (file === testFile) this.#setBySetup = new Set(this.#state.changedSettings().map(({ id }) => id));
    });
    wrapMethod(runtime, 'requireInternalModule', (proceed) => withRemovableGlobals(global, proceed));
  }

  async close(): Promise<void> {
    await this.#real.teardown();
  }

  async #reset(): Promise<string | undefined> {
    const hasThrown = await this.#settle();
    this.#modules.endFile();
    const stuck = this.#state.restore();
    if (stuck === 'frozen') return 'froze a built-in object';
    // A setup file often defines a global for good, as with `matchMedia`. It does so again for the next file.
    const lasting = stuck.find(
      ({ id, now, target, key }) => !(this.#setBySetup.has(id) && now?.writable && Reflect.set(target, key, undefined)),
    );
    if (lasting) return `defined ${lasting.name} for good`;
    return hasThrown ? 'left work that threw an error' : this.#window?.reset();
  }

  /**
   * Lets timers that are due run. A dependency's scheduler whose timer was cancelled would wait for it in every later
   * file. Under Jest they would never run, so an error in one fails no test. Resolves to whether there was an error.
   */
  async #settle(): Promise<boolean> {
    let hasThrown = false;
    const { exitCode } = process;
    const events = ['uncaughtException', 'unhandledRejection'];
    const emitter: NodeJS.EventEmitter = process;
    const listeners = events.map((event) => emitter.rawListeners(event) as (() => void)[]);
    for (const event of events) emitter.removeAllListeners(event).on(event, () => (hasThrown = true));
    for (let turn = 0, timersSet = -1; turn < MAX_SETTLING_TURNS && timersSet !== this.#leftovers.timersSet; turn++) {
      timersSet = this.#leftovers.timersSet;
      await new Promise((resolve) => setTimeout(resolve));
    }
    for (const [index, event] of events.entries()) {
      emitter.removeAllListeners(event);
      for (const listener of listeners[index] ?? []) emitter.on(event, listener);
    }
    process.exitCode = exitCode;
    return hasThrown;
  }
}

/** Jest's `expect` puts its matchers into a global that can't be deleted. The next file must start without them. */
function withRemovableGlobals(global: typeof globalThis, work: () => unknown): unknown {
  const { Object: SandboxObject } = global;
  const { defineProperty } = SandboxObject;
  if (removers.has(defineProperty)) return work();
  SandboxObject.defineProperty = (target, key, descriptor) =>
    defineProperty(target, key, target === global ? { ...descriptor, configurable: true } : descriptor);
  removers.add(SandboxObject.defineProperty);
  try {
    return work();
  } finally {
    SandboxObject.defineProperty = defineProperty;
  }
}

const removers = new WeakSet<object>();
