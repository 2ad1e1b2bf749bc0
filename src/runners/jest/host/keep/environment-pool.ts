// `--keep-dependencies`: hands Jest a kept environment wherever it would create a new one.
import { wrapMethod } from '../../../../host/wrap-method.js';
import { canKeepModules, type Runtime } from '../runtime.js';
import { type Jsdom, JsdomWindow } from './jsdom-window.js';
import { KeptEnvironment, type StandardEnvironment, type Surroundings } from './kept-environment.js';

const MAX_KEPT = 3;
/** An environment that this many files in a row had to replace is not kept again, as the attempt takes time. */
const MAX_SINGLE_USES = 4;
const STANDARD_CLASS = /^(NodeEnvironment|(Base)?JSDOMEnvironment)$/;

interface Configs {
  readonly projectConfig: { readonly id: string; readonly testEnvironmentOptions: unknown };
}

interface Context {
  readonly console: Console;
}

type EnvironmentClass = new (configs: Configs, context: Context) => StandardEnvironment & { readonly dom?: Jsdom };

/** One kind of environment: a class, with the options of a project or of a file. */
interface Slot {
  kept?: KeptEnvironment;
  singleUses: number;
  isStrict?: boolean;
}

/** Whether a class adds no more than a constructor to one of Jest's. Any other may set something up for each file. */
function isStandard({ prototype }: EnvironmentClass): boolean {
  let base = prototype;
  while (base && !Object.hasOwn(base, 'getVmContext')) base = Object.getPrototypeOf(base);
  const isInherited = (name: string): boolean => prototype[name] === base[name];
  return STANDARD_CLASS.test(base?.constructor.name) && ['setup', 'teardown', 'handleTestEvent'].every(isInherited);
}

export class EnvironmentPool {
  readonly #surroundings: Surroundings;
  readonly #onStrict: (reason: string) => void;
  readonly #slots = new Map<EnvironmentClass, Map<string, Slot>>();
  /** The slots that hold an environment, the most recently used one last. */
  readonly #filled = new Set<Slot>();
  #isInstalled = false;
  #active: Slot | undefined;

  /** `onStrict` is told why some files get a new environment each, as they would without the option. */
  constructor(surroundings: Surroundings, onStrict: (reason: string) => void) {
    [this.#surroundings, this.#onStrict] = [surroundings, onStrict];
  }

  /** Jest loads each file's environment class through its script transformer. */
  install(transformerPrototype: object): void {
    if (this.#isInstalled) return;
    this.#isInstalled = true;
    wrapMethod(transformerPrototype, 'requireAndTranspileModule', async (proceed) => {
      const loaded = (await proceed()) as EnvironmentClass | undefined;
      if (typeof loaded?.prototype?.getVmContext !== 'function') return loaded;
      return new Proxy(loaded, { construct: (_, [configs, context]) => this.#open(loaded, configs, context) });
    });
  }

  /** Whether the current file's environment has served other files. */
  get isReusing(): boolean {
    return (this.#active?.kept?.files ?? 0) > 1;
  }

  /** Call it with each file's runtime. */
  attach(runtime: Runtime, testFile: string): void {
    const slot = this.#active;
    if (slot && !canKeepModules(runtime)) this.#giveUp(slot, 'this version of Jest has other internals');
    else slot?.kept?.attach(runtime, testFile);
  }

  /** A failed test may have stopped halfway, so its environment serves no other file. */
  async endFile(hasPassed: boolean): Promise<void> {
    const slot = this.#active;
    this.#active = undefined;
    const { files = 0, damage, isUsable } = slot?.kept ?? {};
    if (slot && (!hasPassed || !isUsable || slot.isStrict)) {
      slot.singleUses = files === 1 && hasPassed ? slot.singleUses + 1 : 0;
      if (slot.singleUses === MAX_SINGLE_USES) this.#giveUp(slot, `file after file ${damage}`);
      await this.#empty(slot);
    }
    for (const oldest of [...this.#filled].slice(0, -MAX_KEPT)) await this.#empty(oldest);
  }

  #open(Class: EnvironmentClass, configs: Configs, context: Context): StandardEnvironment {
    const slots = this.#slots.get(Class) ?? new Map<string, Slot>();
    const key = JSON.stringify([configs.projectConfig.id, configs.projectConfig.testEnvironmentOptions]);
    const slot = slots.get(key) ?? { singleUses: 0 };
    this.#slots.set(Class, slots.set(key, slot));
    if (!slot.isStrict && !isStandard(Class)) this.#giveUp(slot, `the environment ${Class.name} has hooks of its own`);
    if (slot.isStrict) return new Class(configs, context);

    if (!slot.kept) {
      let knowsFile = false;
      const get = (target: Context, name: string | symbol): unknown => {
        knowsFile ||= name !== 'console';
        return Reflect.get(target, name);
      };
      const real = new Class(configs, new Proxy(context, { get }));
      const window = real.dom && JsdomWindow.open(real.dom, real.getVmContext());
      if (knowsFile) this.#giveUp(slot, `the environment ${Class.name} depends on the test file`);
      else if (real.dom && !window) this.#giveUp(slot, 'this version of jsdom has other internals');
      if (slot.isStrict) return real;
      slot.kept = new KeptEnvironment(real, window, context.console, this.#surroundings);
    }
    this.#active = slot;
    this.#filled.delete(slot);
    this.#filled.add(slot);
    return slot.kept.open(configs.projectConfig);
  }

  #giveUp(slot: Slot, reason: string): void {
    slot.isStrict = true;
    this.#onStrict(reason);
  }

  async #empty(slot: Slot): Promise<void> {
    const { kept } = slot;
    slot.kept = undefined;
    this.#filled.delete(slot);
    await kept?.close();
  }
}
