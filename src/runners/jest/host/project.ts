import { createRequire } from 'node:module';
import { distPath } from '../../../core/dist-path.js';
import { RestorePoint, stubbedModules } from '../../../host/module-runner/restore-point.js';
import { trackAsyncContexts } from './async-contexts.js';
import type { EnvironmentPool } from './keep/environment-pool.js';
import {
  type GlobalConfig,
  type JestPackages,
  type ProjectConfig,
  type RunPlan,
  usesJestRunner,
  withChanges,
} from './packages.js';
import type { FileReport } from './results.js';
import type { Runtime } from './runtime.js';
import type { LazyTransformers } from './transform/lazy-transformers.js';

export interface Environment {
  readonly global: object;
  handleTestEvent?(event: never, state: never): unknown;
}

type Framework = (global: GlobalConfig, config: ProjectConfig, environment: Environment, ...rest: unknown[]) => unknown;

interface Runner {
  readonly supportsEventEmitters?: boolean;
  on(event: string, listener: (data: [unknown, unknown]) => unknown): void;
  runTests(tests: readonly object[], watcher: object, ...rest: unknown[]): Promise<void>;
}

export type RunnerOutcome = { readonly report: FileReport } | { readonly thrown: unknown };

export interface ProjectHooks {
  readonly setupFile?: string;
  readonly transformers?: LazyTransformers;
  readonly pool?: EnvironmentPool;
  readonly beforeRuntime?: (args: readonly unknown[]) => void;
  /** Gets each file's runtime before it has loaded any module. A custom runner creates none. */
  onRuntime(runtime: Runtime, parts: { environment: Environment; transformer: object; testFile: string }): void;
}

let framework: Framework;

/** The `testRunner` that Jest calls. It delegates to the hooks of the file that is running. */
export const runFramework: Framework = (...args) => framework(...args);

/** Standing in as the `testRunner` gives the host each file's environment. A verbose console prints at once, so a crash loses no output. */
function hookedConfig(jest: JestPackages, config: ProjectConfig, hooks: ProjectHooks): ProjectConfig {
  const setupFiles = [...(hooks.setupFile ? [hooks.setupFile] : []), ...config.setupFiles];
  const changed = withChanges(config, { setupFiles, testRunner: distPath('host/jest.cjs'), verbose: true });
  if (usesJestRunner(config)) {
    const create = (...args: unknown[]): Runtime => {
      const exports = config.runtime ? createRequire(import.meta.url)(config.runtime) : jest.load('jest-runtime');
      hooks.beforeRuntime?.(args);
      const runtime: Runtime = new (exports.default ?? exports)(...args);
      hooks.onRuntime(runtime, {
        environment: args[1] as Environment,
        transformer: args[3] as object,
        testFile: args[6] as string,
      });
      return runtime;
    };
    const hooksFile = distPath('host/jest-hooks.cjs');
    Object.assign(changed, {
      runtime: hooksFile,
      // Jest 27's name for `runtime`.
      moduleLoader: hooksFile,
      transform: hooks.transformers?.entries(hooksFile) ?? config.transform,
    });
    Object.defineProperty(changed, 'runtimeFactory', { value: { create } });
  }
  return changed;
}

/** Runs the files of one Jest project in this process, through the project's `runner`. */
export async function openProject(jest: JestPackages, plan: RunPlan, index: number, hooks: ProjectHooks) {
  const { config: own, moduleMap: mapData } = plan.projects[index] as RunPlan['projects'][number];
  const config = hookedConfig(jest, own, hooks);
  type HasteMap = { getStatic(config: ProjectConfig): { getModuleMapFromJSON(data: unknown): unknown } };
  const hasteMap = jest.load<{ default: HasteMap }>('jest-haste-map').default;
  const moduleMap = hasteMap.getStatic(config).getModuleMapFromJSON(mapData);
  await jest.load<{ preloadResolver?(file: unknown): unknown }>('jest-resolve').preloadResolver?.(config.resolver);
  type RuntimeClass = { createResolver(config: ProjectConfig, moduleMap: unknown): unknown };
  const resolver = jest.load<{ default: RuntimeClass }>('jest-runtime').default.createResolver(config, moduleMap);

  const transformer = await jest.transformer(config);
  hooks.pool?.install(Object.getPrototypeOf(transformer));
  const ownFramework = await transformer.requireAndTranspileModule<Framework>(own.testRunner);
  const Runner = await transformer.requireAndTranspileModule<new (...args: unknown[]) => Runner>(own.runner);
  // A custom runner sizes its own worker pool by `maxWorkers`.
  const inBand = usesJestRunner(own) ? {} : { maxWorkers: 1, runInBand: true };
  const runner = new Runner({ ...plan.globalConfig, ...inBand, verbose: true }, {}, own.runnerOptions);
  type Watchers = { TestWatcher: new (options: object) => object };
  // Jest 27 has this class in its core.
  const TestWatcher =
    jest.load<Watchers>('jest-watcher').TestWatcher ?? jest.loadFile<Watchers>(['@jest/core'], '.').TestWatcher;
  const workerId = process.env.JEST_WORKER_ID;

  let outcome: RunnerOutcome | undefined;
  const callbacks = {
    // In band, Jest sets the worker's id to 1.
    'test-file-start': async () => Object.assign(process.env, { JEST_WORKER_ID: workerId }),
    'test-file-success': async (_test: unknown, report: unknown) => (outcome = { report: report as FileReport }),
    'test-file-failure': async (_test: unknown, thrown: unknown) => (outcome = { thrown }),
  };
  const emitsEvents = runner.supportsEventEmitters;
  for (const [event, callback] of emitsEvents ? Object.entries(callbacks) : [])
    runner.on(event, (data) => callback(...data));

  async function run(file: string, onEnvironment: (environment: Environment) => void) {
    // An async function would show in the stack that Jest prints under each call of `console`.
    framework = (globalConfig, projectConfig, environment, runtime, testPath) => {
      onEnvironment(environment);
      // Jest gives each file new globals and modules, but Node's own modules and the working folder are common to all.
      const [builtIns, cwd] = [new RestorePoint(stubbedModules().map(([, exports]) => exports)), process.cwd()];
      const releaseAsyncContexts = trackAsyncContexts();
      // A dependency's state from earlier files must get into no snapshot. Such a file fails, and writes it when rerun alone.
      const options = hooks.pool?.isReusing ? { ...globalConfig, updateSnapshot: 'none' } : globalConfig;
      return Promise.resolve(ownFramework(options, projectConfig, environment, runtime, testPath)).finally(() => {
        releaseAsyncContexts();
        builtIns.restore();
        process.chdir(cwd);
      });
    };
    outcome = undefined;
    const tests = [{ path: file, context: { config, moduleMap, resolver } }];
    const watcher = new TestWatcher({ isWatchMode: false });
    await runner.runTests(tests, watcher, ...(emitsEvents ? [] : Object.values(callbacks)), { serial: true });
    return outcome as RunnerOutcome | undefined;
  }

  return { config, run };
}
