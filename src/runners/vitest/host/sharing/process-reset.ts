import { RestorePoint } from '../../../../host/module-runner/restore-point.js';
import { HiddenState } from '../../../../host/sharing/hidden-state.js';
import { eachBuiltin } from '../../../../host/sharing/internals.js';
import { wrapMethod } from '../../../../host/wrap-method.js';
import type { WorkerSpec } from '../../protocol.js';
import type { Environment } from '../environment.js';
import type { Evaluator } from '../evaluator.js';
import { hasInternals } from '../loading/es-modules.js';
import { builtIns, isRuntimeGlobal, moduleObjects, rememberSettings } from './built-ins.js';
import { keepCounting } from './continuous-coverage.js';
import { Dependencies, processListeners } from './dependencies.js';
import { DocumentWatch } from './document-watch.js';
import { DomClasses } from './dom-classes.js';
import { type ExpectApi, ExpectExtensions } from './expect-extensions.js';
import { FileTimers } from './file-timers.js';
import { V8Flags } from './v8-flags.js';
import { watchAccess } from './watch-access.js';

interface VitestIndex extends ExpectApi {
  readonly test: object;
  readonly describe: object;
  readonly vi: Record<'useRealTimers' | 'unstubAllGlobals' | 'unstubAllEnvs' | 'isFakeTimers', () => boolean>;
}

/** What Vitest keeps on the global object of a worker. */
const state = globalThis as unknown as {
  readonly __vitest_index__: VitestIndex;
  readonly __vitest_mocker__?: { resolveMocks?(): Promise<void> };
  readonly __vitest_worker__: { readonly evaluatedModules?: { clear(): void } };
};

/** The parts of a running worker that a reset works through. */
export interface WorkerParts {
  readonly evaluator: Evaluator;
  readonly environment: Environment;
  readonly getCurrentSuite?: () => object;
}

const DOMS = ['jsdom', 'happy-dom'];

/** The reason why this worker can run only one file a process, if there is one. */
export function singleFileReason(
  { environment: { name }, config }: WorkerSpec,
  parts: WorkerParts,
): string | undefined {
  if (name !== 'node' && !DOMS.includes(name)) return `the ${name} environment can't be reset`;
  if (config.snapshotOptions.updateSnapshot === 'all') return 'snapshots are being updated';
  if (config.experimental?.viteModuleRunner === false) return "Node's own modules can't be reset";
  if (!hasInternals()) return `Node ${process.versions.node} keeps its modules out of reach`;
  const canWatch =
    parts.evaluator.external in parts.evaluator.object && parts.getCurrentSuite && state.__vitest_index__?.chai;
  const canRenew = name === 'node' || parts.environment.isRenewable;
  return canWatch && canRenew ? undefined : `this version of Vitest can't reset the ${name} environment`;
}

/**
 * Resets a process for the next file, or says why it can't. Vitest itself resets the project's modules
 * and their mocks. Create this just before the first file's code loads.
 */
export class ProcessReset {
  readonly dependencies: Dependencies;
  readonly document: DocumentWatch | undefined;
  readonly #parts: WorkerParts;
  readonly #v8Flags = new V8Flags();
  readonly #hidden = new HiddenState();
  readonly #globals: RestorePoint;
  readonly #timers: FileTimers;
  readonly #expect: ExpectExtensions;
  #isCounting = (): boolean => true;
  readonly #cwd = process.cwd();
  readonly #watchedSuites = new WeakSet<object>();
  readonly #classes: DomClasses;
  readonly #restoreSettings = rememberSettings();
  #hasDomains = false;

  constructor(worker: WorkerSpec, parts: WorkerParts) {
    const { vi, expect, chai, test, describe } = state.__vitest_index__;
    const { isFakeTimers } = vi;
    this.#parts = parts;
    this.dependencies = new Dependencies(worker.perFilePackages, parts.environment);
    this.document = DOMS.includes(worker.environment.name) ? new DocumentWatch(this.dependencies) : undefined;
    this.#timers = new FileTimers(this.dependencies);
    this.#expect = new ExpectExtensions(state.__vitest_index__, this.dependencies);
    watchAccess(vi, Object.keys(vi), this.dependencies.noteAccess);
    const { globals } = parts.environment;
    const shared = new Set([...builtIns(globals), vi, test, describe, expect.getState(), chai.config, chai.assert]);
    this.#classes = new DomClasses(globals, shared);
    this.#watchWindow();

    this.#hidden.watch('process', process);
    const resetOtherwise = new Set([expect, Reflect.get(globalThis, 'jsdom')]);
    this.#globals = new RestorePoint([...shared].filter((object) => !resetOtherwise.has(object)));
    eachBuiltin((id, exports) => {
      // This module changes `process` and every emitter as it loads, and can't load twice.
      this.#hasDomains ||= id === 'domain';
      if (id !== 'process' && id !== 'v8') this.#hidden.watch(id, exports);
      for (const object of moduleObjects(id, exports)) this.#globals.add(object);
    });
    wrapMethod(parts.evaluator.object, parts.evaluator.external, (proceed, [id]) => {
      this.#watchSuite();
      return this.dependencies.import(id, proceed, this.#globals, isFakeTimers());
    });
  }

  /** Call it once, under V8's coverage. */
  async keepCounting(): Promise<void> {
    this.#isCounting = await keepCounting(this.#parts.evaluator.import).catch(() => () => false);
  }

  /** Call it before each setup file and before the test file. */
  beforeImport(isTestFile: boolean): void {
    this.#watchSuite();
    if (isTestFile) this.#expect.beginTestFile();
  }

  /** Call it before each file but the first. */
  async openWindow(): Promise<void> {
    if (!this.document) return;
    await this.#parts.environment.setUp();
    this.#classes.keepShared();
    this.#watchWindow();
    this.#globals.update(globalThis);
  }

  /** Resolves to the reason why no other file may follow, if there is one. */
  async reset(): Promise<string | undefined> {
    const { vi } = state.__vitest_index__;
    vi.useRealTimers();
    vi.unstubAllGlobals();
    vi.unstubAllEnvs();
    // A mock that no import has followed is still queued, and would apply to the next file.
    await state.__vitest_mocker__?.resolveMocks?.();
    state.__vitest_worker__.evaluatedModules?.clear();
    this.#timers.cancel();
    const isExpectClean = this.#expect.reset();
    const unevicted = await this.dependencies.evict();
    const stuck = this.#globals.restore(isRuntimeGlobal);
    if (stuck) return `the file changed ${stuck} for good`;
    this.#restoreSettings();
    if (!this.#v8Flags.reset()) return 'the file set a flag of V8';
    if (this.#hasDomains) return 'the file loaded node:domain';
    if (!this.#isCounting()) return "this version of Vitest can't count coverage for a second file";
    if (!isExpectClean) return 'the file extended expect';
    if (process.cwd() !== this.#cwd) return 'the file changed the working folder';
    const hasListener = processListeners().some(([, listener]) => !this.dependencies.listeners.has(listener));
    if (hasListener) return 'the file left a listener on the process';
    return unevicted ?? this.#hidden.findChange() ?? this.#closeWindow();
  }

  async #closeWindow(): Promise<string | undefined> {
    await this.document?.closeDocument(() => this.#parts.environment.tearDown());
    const stuck = this.#classes.restore();
    return stuck && `the file changed the DOM's ${stuck} for good`;
  }

  #watchWindow(): void {
    if (!this.document) return;
    this.document.watchNewDocument();
    watchAccess(globalThis, this.#parts.environment.globals, this.dependencies.noteAccess);
  }

  /** Hooks, tests and suites are all registered through the current suite, however a dependency has imported them. */
  #watchSuite(): void {
    const suite = this.#parts.getCurrentSuite?.();
    if (!suite || this.#watchedSuites.has(suite)) return;
    this.#watchedSuites.add(suite);
    watchAccess(suite, Object.keys(suite), this.dependencies.noteAccess);
  }
}
