// Decides, for each module of a dependency that a test file loads, whether an earlier evaluation may stand in. It may if
// evaluating it again would give the same: it had no effect on what is reset between files, all that it read is
// unchanged, nothing has patched it, and the same holds for each module that it required, none of which is mocked.
import { isBuiltin } from 'node:module';
import vm from 'node:vm';
import { wrapMethod } from '../../../../host/wrap-method.js';
import { hasMocks, interceptModules, isMocked, jestObjectFor, type ModuleWrapper, type Runtime } from '../runtime.js';
import { mayImport } from '../sandbox-scripts.js';
import type { Condition } from './conditions.js';
import { type Difference, type GlobalState, isObject, watchReads } from './global-state.js';
import { KeptModule } from './kept-module.js';

/** A module that this many files in a row had to evaluate is no longer watched, as watching takes time. */
const MAX_EVALUATIONS = 3;
/** To search longer code for what it may use takes more time than to check everything. */
const MAX_SEARCHED_LENGTH = 50_000;
/** Instrumented code counts into a global of one test file, and the main module is that file. */
const TIED_TO_FILE = /__coverage__|(?<![!=]= ?)\brequire\.main\b(?! ?[!=]=)|\bmodule\.parent\??\./;

export interface Sandbox {
  readonly state: GlobalState;
  readonly conditions: readonly Condition[];
  /** A number that changes when code sets a timer, adds a listener or adds to the document. */
  countEffects(): number;
  isDependency(file: string): boolean;
  /** Whether a `__mocks__` folder has a module of this name, which Jest uses unless a file opts out. */
  hasManualMock(request: string): boolean;
  /** Is told of each module that a file uses without loading it. */
  onReuse(file: string): void;
}

/** The load of a module that no other watched module asked for, with all that it loads in turn. */
interface Load {
  readonly settings: readonly Difference[];
  readonly watchedIds: ReadonlySet<string>;
  readonly stack: KeptModule[];
  /** In the order in which their evaluation ended. */
  readonly evaluated: KeptModule[];
}

export class ModuleKeeper {
  readonly #sandbox: Sandbox;
  readonly #kept = new Map<string, KeptModule>();
  readonly #evaluations = new Map<string, number>();
  readonly #watchedExports = new WeakSet<object>();
  /** The modules that the current test file has. */
  readonly #current = new Map<string, KeptModule>();
  #runtime!: Runtime;
  #load: Load | undefined;
  /** Above zero while Jest wants new copies: inside `isolateModules`, for an automatic mock, or after `resetModules`. */
  #bypasses = 0;

  constructor(sandbox: Sandbox) {
    this.#sandbox = sandbox;
  }

  beginFile(runtime: Runtime, onModule: (file: string) => void): void {
    [this.#runtime, this.#bypasses] = [runtime, 0];
    interceptModules(runtime, (wrapper, file, code) => {
      onModule(file);
      if (this.#bypasses > 0 || !this.#sandbox.isDependency(file)) return wrapper;
      return (...args) => this.#provide(wrapper, file, code, args);
    });
    for (const name of ['isolateModules', 'isolateModulesAsync', '_generateMock', 'requireInternalModule']) {
      wrapMethod(runtime, name, (proceed) => this.#bypassing(proceed, name.endsWith('Async')));
    }
    wrapMethod(runtime, 'resetModules', (proceed) => {
      if (runtime === this.#runtime) this.#bypasses++;
      return proceed();
    });
    wrapMethod<[string, string]>(runtime, 'requireModuleOrMock', (proceed, [from, request]) => {
      // A kept module holds the `require` of the file that evaluated it.
      if (runtime !== this.#runtime && this.#sandbox.isDependency(from))
        return this.#runtime.requireModuleOrMock(from, request);
      const parent = this.#current.get(from);
      return parent?.isReusable ? this.#requireFor(parent, request, proceed) : proceed();
    });
  }

  /** Call it after Jest has removed the file's spies. */
  endFile(): void {
    for (const [file, module] of this.#current) {
      if (module.isReusable && !module.isPatched) this.#kept.set(file, module);
      else if (this.#kept.get(file) === module) this.#kept.delete(file);
    }
    this.#current.clear();
  }

  #bypassing(work: () => unknown, isAsync: boolean): unknown {
    this.#bypasses++;
    if (isAsync) return (work() as Promise<unknown>).finally(() => this.#bypasses--);
    try {
      return work();
    } finally {
      this.#bypasses--;
    }
  }

  #provide(wrapper: ModuleWrapper, file: string, code: string, args: Parameters<ModuleWrapper>): unknown {
    const [module, exports, require, folder, filename, jest, ...rest] = args;
    const reused = this.#current.get(file) ?? this.#reuse(file, code);
    if (reused) return Object.defineProperty(module, 'exports', reused.exportsProperty);

    const evaluations = (this.#evaluations.get(file) ?? 0) + 1;
    this.#evaluations.set(file, evaluations);
    if (evaluations > MAX_EVALUATIONS && !this.#load) return wrapper.apply(exports, args);
    const kept = new KeptModule(file, code, module, require.resolve);
    // Jest ties `import()` to one file too.
    if (TIED_TO_FILE.test(code) || ('SourceTextModule' in vm && mayImport(code))) kept.isReusable = false;
    const ownJest = isObject(jest) && 'isolateModules' in jest ? this.#jestObjectOf(file, jest) : jest;
    const evaluate = (): void => wrapper.call(exports, module, exports, require, folder, filename, ownJest, ...rest);
    if (this.#load) return this.#evaluate(kept, evaluate, this.#load);
    return this.#watchLoad((load) => this.#evaluate(kept, evaluate, load));
  }

  #evaluate(module: KeptModule, evaluate: () => void, load: Load): void {
    const effects = this.#sandbox.countEffects();
    module.watchedIds = load.watchedIds;
    this.#current.set(module.file, module);
    load.stack.push(module);
    try {
      evaluate();
    } catch (error) {
      module.isReusable = false;
      this.#current.delete(module.file);
      throw error;
    } finally {
      load.stack.pop();
      load.evaluated.push(module);
    }
    if (this.#sandbox.countEffects() !== effects) module.isReusable = false;
  }

  #watchLoad(run: (load: Load) => void): void {
    const { state } = this.#sandbox;
    const before = state.differences();
    const settings = state.changedSettings();
    const conditions = this.#readConditions();
    const { watchedIds, stop } = watchReads(settings, ({ id, value }) => load.stack.at(-1)?.reads.set(id, value));
    const load: Load = { settings, watchedIds, stack: [], evaluated: [] };
    this.#load = load;
    try {
      run(load);
    } finally {
      this.#load = undefined;
      stop();
      this.#judge(load, changesBetween(before, state.differences()));
      // Where the load itself has changed a condition, it is unknown which state each module saw.
      const seen = this.#readConditions().map((now, index) => (now === conditions[index] ? now : undefined));
      for (const module of load.evaluated) module.conditions = seen;
    }
  }

  #readConditions(): string[] {
    return this.#sandbox.conditions.map(({ read }) => read());
  }

  /** Rules out the modules of a load that may have caused `effects`, or seen something that belongs to this file. */
  #judge({ evaluated, settings, watchedIds }: Load, effects: readonly Difference[]): void {
    for (const { name } of effects) {
      const suspects = evaluated.filter((module) => module.mentions(name));
      for (const module of suspects.length > 0 ? suspects : evaluated) module.isReusable = false;
    }
    const unwatched = settings.filter(({ id }) => !watchedIds.has(id));
    const patched = new Set(
      [...new Set(evaluated.flatMap(({ children }) => [...children.values()]))].filter((child) => child?.isPatched),
    );
    const claim = (target: object): boolean =>
      !this.#sandbox.state.watches(target) &&
      !this.#watchedExports.has(target) &&
      Boolean(this.#watchedExports.add(target));
    for (const module of evaluated) {
      if (unwatched.some(({ name }) => module.mentions(name))) module.isReusable = false;
      if ([...module.children.values()].some((child) => patched.has(child))) module.isReusable = false;
      if (module.isReusable) module.watchExports(claim);
    }
  }

  /** Records what a module's `require` gives, also long after it has loaded. */
  #requireFor(parent: KeptModule, request: string, require: () => unknown): unknown {
    if (hasMocks(this.#runtime) && isMocked(this.#runtime, parent.file, request)) parent.isReusable = false;
    if (!isBuiltin(request) && this.#sandbox.hasManualMock(request)) parent.isReusable = false;
    const isKnown = parent.children.has(request);
    if (!isKnown) parent.children.set(request, undefined);
    const exports = require();
    if (isKnown && this.#bypasses === 0) return exports;
    try {
      const file = parent.resolve(request);
      const child = this.#current.get(file);
      // Jest makes a `module` module for each test file.
      const isLeaf = isBuiltin(file)
        ? !file.endsWith('module')
        : /\.(json|node)$/.test(file) && this.#sandbox.isDependency(file);
      if (child && (child.exportsProperty.get || Object.is(child.module.exports, exports)))
        parent.children.set(request, child);
      else if (!isLeaf) parent.isReusable = false;
    } catch {
      parent.isReusable = false;
    }
    return exports;
  }

  /** Gives the current file a kept module with all that it required, if it may have every one of them. */
  #reuse(file: string, code: string): KeptModule | undefined {
    const root = this.#kept.get(file);
    if (root?.code !== code) return undefined;
    const checksMocks = hasMocks(this.#runtime);
    const needed = new Set([root]);
    for (const module of needed) {
      const present = this.#current.get(module.file);
      if (present) {
        if (present !== module || module.isPatched) return undefined;
        continue;
      }
      if (this.#kept.get(module.file) !== module || !module.isReusable) return undefined;
      for (const [request, child] of module.children) {
        if (checksMocks && isMocked(this.#runtime, module.file, request)) return undefined;
        if (child) needed.add(child);
      }
    }
    if (!this.#wouldSeeTheSame([...needed])) return undefined;
    for (const module of needed) {
      this.#current.set(module.file, module);
      this.#evaluations.delete(module.file);
      this.#sandbox.onReuse(module.file);
    }
    return root;
  }

  /** Whether these modules, if they were evaluated now, would find all that they may read as it was. */
  #wouldSeeTheSame(modules: readonly KeptModule[]): boolean {
    const { state, conditions } = this.#sandbox;
    const absent = modules.filter(({ file }) => !this.#current.has(file));
    // A module that the file has already is given without its imports, through which others may reach anything.
    const isOpaque = ({ file, code, children }: KeptModule): boolean =>
      code.length > MAX_SEARCHED_LENGTH || (this.#current.has(file) && children.size > 0);
    const searchesCode = !modules.some(isOpaque);
    const mayUse = (usedBy: RegExp): boolean => !searchesCode || modules.some((module) => module.matches(usedBy));
    const settings = state.changedSettings(mayUse);
    const values = new Map(settings.map(({ id, value }) => [id, value]));
    const states = conditions.map(({ usedBy, read }) => mayUse(usedBy) && read());
    return absent.every(
      (module) =>
        [...module.reads].every(([id, value]) => values.has(id) && Object.is(values.get(id), value)) &&
        !settings.some(({ id, name }) => !module.watchedIds.has(id) && module.mentions(name)) &&
        !conditions.some(({ usedBy }, index) => states[index] !== module.conditions[index] && module.matches(usedBy)),
    );
  }

  /** A `jest` object that follows the current test file. A module that uses it as it loads belongs to one file. */
  #jestObjectOf(file: string, first: object): object {
    let own = { runtime: this.#runtime, jest: first };
    const get = (_: object, key: string | symbol): unknown => {
      for (const module of this.#load?.stack ?? []) module.isReusable = false;
      if (own.runtime !== this.#runtime) own = { runtime: this.#runtime, jest: jestObjectFor(this.#runtime, file) };
      return Reflect.get(own.jest, key);
    };
    return new Proxy(first, { get });
  }
}

function changesBetween(before: readonly Difference[], after: readonly Difference[]): Difference[] {
  const missingIn = (others: readonly Difference[], { id, value }: Difference): boolean =>
    !others.some((other) => other.id === id && Object.is(other.value, value));
  return [...after.filter((one) => missingIn(before, one)), ...before.filter((one) => missingIn(after, one))];
}
