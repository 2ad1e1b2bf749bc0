import { createRequire } from 'node:module';
import { requiredProjectFiles } from '../../../../host/module-runner/module-inputs.js';
import { RestorePoint, stubbedModules } from '../../../../host/module-runner/restore-point.js';
import { HiddenState } from '../../../../host/sharing/hidden-state.js';
import { wrapMethod } from '../../../../host/wrap-method.js';

interface VitestIndex {
  readonly vi: Record<'useRealTimers' | 'unstubAllGlobals' | 'unstubAllEnvs', () => void>;
  readonly expect: object;
  readonly chai: { readonly Assertion: { readonly prototype: object } };
}

/** What Vitest keeps on the global object of a worker. */
const worker = globalThis as unknown as {
  readonly __vitest_index__: VitestIndex;
  readonly __vitest_mocker__?: { resolveMocks?(): Promise<void> };
  readonly __vitest_worker__: { readonly evaluatedModules?: { clear(): void } };
};

/** Vitest's test runner. Vitest 3 calls its module runner an executor. */
export interface Runner {
  readonly moduleRunner?: { readonly evaluator?: object };
  readonly __vitest_executor?: object;
}

const isObject = (value: unknown): value is object => Object(value) === value;

/** The global object, its properties other than `__private` ones, and their prototypes. */
function builtIns(): object[] {
  const held = Object.entries(Object.getOwnPropertyDescriptors(globalThis))
    .filter(([name]) => !name.startsWith('__'))
    .map(([, { value }]) => value as unknown);
  const lazy = [process, Buffer, performance, globalThis.crypto, Intl.DateTimeFormat, Intl.NumberFormat];
  const objects = [...held, ...lazy].filter(isObject);
  const prototypes = objects.map((object) => Reflect.get(object, 'prototype') as unknown).filter(isObject);
  return [...objects, ...prototypes, process.env, process.argv, process.stdout, process.stderr];
}

/** Globals that are not a test's doing: Vitest sets its own globals for each file, and `fetch` its dispatcher on first use. */
function isRuntimeGlobal(key: string | symbol): boolean {
  if (typeof key === 'string') return /^(__vitest_|VITEST_WORKER_ID$|_eventsCount$)/.test(key);
  const dispatcher = key.description?.startsWith('undici.globalDispatcher') && Reflect.get(globalThis, key);
  return /^(Agent|Dispatcher1Wrapper)$/.test(dispatcher?.constructor?.name);
}

const countListeners = (): number => process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), 0);
const countAssertions = (): number => Reflect.ownKeys(worker.__vitest_index__.chai.Assertion.prototype).length;

/**
 * Resets a process for the next file, or says why it can't. Vitest itself resets the project's modules
 * and their mocks. Create this just before the first file's code loads.
 */
export class ProcessReset {
  readonly #hidden = new HiddenState();
  readonly #state: RestorePoint;
  readonly #cwd = process.cwd();
  readonly #preloaded = new Set(requiredProjectFiles());
  readonly #dependencies = new Set<unknown>();
  #listeners = countListeners();
  #files = 0;
  #assertions = 0;
  /** Setup files run again for each file, so only what a test file adds to `expect` could reach another. */
  #isInTestFile = false;
  #hasExtendedExpect = false;

  constructor({ moduleRunner, __vitest_executor: executor }: Runner, takesCoverage: boolean) {
    const modules = stubbedModules();
    for (const [name, exports] of [...modules, ['process', process] as const]) this.#hidden.watch(name, exports);
    this.#state = new RestorePoint([...builtIns(), ...modules.map(([, exports]) => exports)]);
    const around = (proceed: () => unknown, [id]: unknown[]): unknown => this.#loadDependency(id, proceed);
    const evaluator = moduleRunner?.evaluator ?? executor ?? {};
    wrapMethod(evaluator, executor ? 'importExternalModule' : 'runExternalModule', around);
    if (takesCoverage) this.#compileAnew(evaluator, executor ? 'runModule' : 'runInlinedModule');
    for (const name of ['extend', 'addSnapshotSerializer', 'addEqualityTesters']) {
      wrapMethod(worker.__vitest_index__.expect, name, (proceed) => {
        this.#hasExtendedExpect ||= this.#isInTestFile;
        return proceed();
      });
    }
  }

  /** Call it after the setup files have run. */
  beginTestFile(): void {
    this.#isInTestFile = true;
    this.#assertions = countAssertions();
  }

  /** Resolves to the reason why no other file may follow, if there is one. */
  async reset(): Promise<string | undefined> {
    const hasNewAssertions = this.#isInTestFile && countAssertions() !== this.#assertions;
    this.#isInTestFile = false;
    this.#files++;
    const { vi } = worker.__vitest_index__;
    vi.useRealTimers();
    vi.unstubAllGlobals();
    vi.unstubAllEnvs();
    // A mock that no import has followed is still queued, and would apply to the next file.
    await worker.__vitest_mocker__?.resolveMocks?.();
    worker.__vitest_worker__.evaluatedModules?.clear();
    const { cache } = createRequire(import.meta.url);
    for (const file of requiredProjectFiles()) if (!this.#preloaded.has(file)) delete cache[file];

    const stuck = this.#state.restore(isRuntimeGlobal);
    if (stuck) return `the file changed ${stuck} for good`;
    if (this.#hasExtendedExpect || hasNewAssertions) return 'the file extended expect';
    if (process.cwd() !== this.#cwd) return 'the file changed the working folder';
    return countListeners() === this.#listeners ? this.#hidden.findChange() : 'the file left a listener on the process';
  }

  /**
   * V8 reuses the compiled form of a text that it has seen, but once coverage has been stopped and started again, that
   * form counts only whole functions. The comment has a fixed length, so the offsets of a module stay the same.
   */
  #compileAnew(evaluator: object, method: string): void {
    wrapMethod<[context: unknown, code: string]>(evaluator, method, (proceed, args) => {
      args[1] += `\n//${String(this.#files).padStart(6, '0')}`;
      return proceed();
    });
  }

  #loadDependency(id: unknown, load: () => unknown): unknown {
    if (this.#dependencies.has(id) || /^node:|^@?vitest/.test(String(id))) return load();
    this.#dependencies.add(id);
    const listeners = countListeners();
    return this.#state.keeping(load).finally(() => {
      this.#listeners += countListeners() - listeners;
    });
  }
}
