// A test environment that serves one file after another. A module can outlive a file only together with the sandbox
// that it was evaluated in.
import type { Leftovers } from '../../../../host/module-runner/leftovers.js';
import { wrapMethod } from '../../../../host/wrap-method.js';
import type { Runtime } from '../runtime.js';
import { processConditions } from './conditions.js';
import { FrameworkLibraries } from './framework-libraries.js';
import { dataValue, GlobalState } from './global-state.js';
import type { JsdomWindow } from './jsdom-window.js';
import { finishLateWork, isInTimer } from './late-work.js';
import { ModuleKeeper, type Sandbox } from './module-keeper.js';

/** Dependencies may hold on to objects of every file that they have served, so memory would grow without this limit. */
const MAX_FILES = 64;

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

export interface Surroundings extends Pick<Sandbox, 'isDependency' | 'hasManualMock' | 'onReuse'> {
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
  readonly #libraries = new FrameworkLibraries();
  /** The console that Jest has made for the current file. */
  #ownConsole: object = {};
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
    const conditions = [
      ...processConditions(real.global.process.env, real.getVmContext()),
      ...(window?.conditions ?? []),
    ];
    this.#modules = new ModuleKeeper({ ...rest, state: this.#state, conditions, countEffects });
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
    this.#ownConsole = global.console;
    global.console = this.#console;
    this.#setBySetup = new Set();
    this.#modules.beginFile(runtime, (file) => {
      if (file === testFile) this.#setBySetup = new Set(this.#state.changedSettings().map(({ id }) => id));
    });
    wrapMethod(runtime, 'requireInternalModule', (proceed) => withRemovableGlobals(global, proceed));
    this.#libraries.beginFile(runtime);
  }

  async close(): Promise<void> {
    await this.#real.teardown();
  }

  async #reset(): Promise<string | undefined> {
    // By now Jest has replaced this method of the file's own console with one that complains of late output.
    const complain = dataValue(this.#ownConsole, '_log') as ((...args: unknown[]) => void) | undefined;
    if (complain) wrapMethod(this.#console, '_log', (_, args) => isInTimer() || complain.apply(this.#ownConsole, args));
    const hasThrown = await finishLateWork(this.#leftovers);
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
