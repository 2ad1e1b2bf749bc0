type Teardown = () => unknown;

interface VitestEnvironment {
  setup(global: object, options: object): Promise<{ teardown(global: object): unknown }>;
}

/** The test environment of a worker, such as jsdom, which a shared process sets up anew for each file. */
export class Environment {
  /** The globals that the environment has defined or replaced. */
  globals: ReadonlySet<string> = new Set();
  readonly #notesGlobals: boolean;
  #setup: (() => Promise<Teardown>) | undefined;
  #teardown: Teardown | undefined;

  /** Noting the globals makes Node load all of its lazy ones, so only a process that needs them should. */
  constructor(notesGlobals: boolean) {
    this.#notesGlobals = notesGlobals;
  }

  /** False where the version of Vitest sets up its environment out of the host's reach. */
  get isRenewable(): boolean {
    return this.#setup !== undefined;
  }

  /** Runs `setup`, or the one of the last call, unless the environment is up already. */
  async setUp(setup = this.#setup): Promise<void> {
    if (this.#teardown || !setup) return;
    this.#setup = setup;
    const before = this.#notesGlobals && Object.getOwnPropertyDescriptors(globalThis);
    this.#teardown = await setup();
    if (!before) return;
    const changed = Object.entries(Object.getOwnPropertyDescriptors(globalThis)).filter(
      ([name, { get }]) => get && get !== before[name]?.get,
    );
    this.globals = new Set(changed.map(([name]) => name));
  }

  /** For Vitest 3 and early 4.0, which set up and tear down `state.environment` around each file by themselves. */
  takeOver(state: { environment?: VitestEnvironment | null }): void {
    const { environment } = state;
    if (!environment) return;
    const setup = async (global: object, options: object) => {
      await this.setUp(async () => {
        const started = await environment.setup(global, options);
        return () => started.teardown(global);
      });
      return { teardown() {} };
    };
    state.environment = { ...environment, setup };
  }

  async tearDown(): Promise<void> {
    const teardown = this.#teardown;
    this.#teardown = undefined;
    await teardown?.();
  }
}
