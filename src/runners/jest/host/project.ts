import path from 'node:path';
import { distPath } from '../../../core/dist-path.js';
import { RestorePoint, stubbedModules } from '../../../host/module-runner/restore-point.js';
import { reuseOwnModules } from './own-modules.js';
import type { GlobalConfig, JestPackages, ProjectConfig, RunPlan } from './packages.js';
import type { FileReport } from './results.js';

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

let framework: Framework;

/** The `testRunner` that Jest calls. It delegates to the hooks of the file that is running. */
export const runFramework: Framework = (...args) => framework(...args);

/**
 * Standing in as the `testRunner` gives the host each file's environment. A verbose console prints at once, so a crash
 * loses no output. Transformers key their cache by the config as JSON, so `toJSON` keeps Jest's own cache valid.
 */
function withHostAsTestRunner(config: ProjectConfig, setupFile: string | undefined): ProjectConfig {
  const setupFiles = [...(setupFile ? [setupFile] : []), ...config.setupFiles];
  const changed = { ...config, setupFiles, testRunner: distPath('host/jest.cjs'), verbose: true };
  return Object.defineProperty(changed, 'toJSON', { value: () => config });
}

/** Runs the files of one Jest project in this process, through the project's `runner`. */
export async function openProject(jest: JestPackages, plan: RunPlan, index: number, setupFile: string | undefined) {
  const { config: own, moduleMap: mapData } = plan.projects[index] as RunPlan['projects'][number];
  const config = withHostAsTestRunner(own, setupFile);
  type HasteMap = { getStatic(config: ProjectConfig): { getModuleMapFromJSON(data: unknown): unknown } };
  const hasteMap = jest.load<{ default: HasteMap }>('jest-haste-map').default;
  const moduleMap = hasteMap.getStatic(config).getModuleMapFromJSON(mapData);
  await jest.load<{ preloadResolver?(file: unknown): unknown }>('jest-resolve').preloadResolver?.(config.resolver);
  type Runtime = { createResolver(config: ProjectConfig, moduleMap: unknown): unknown };
  const resolver = jest.load<{ default: Runtime }>('jest-runtime').default.createResolver(config, moduleMap);

  const transformer = await jest.transformer(config);
  const ownFramework = await transformer.requireAndTranspileModule<Framework>(own.testRunner);
  const Runner = await transformer.requireAndTranspileModule<new (...args: unknown[]) => Runner>(own.runner);
  // A custom runner sizes its own worker pool by `maxWorkers`.
  const isJestRunner = own.runner.split(path.sep).includes('jest-runner');
  const inBand = isJestRunner ? {} : { maxWorkers: 1, runInBand: true };
  const runner = new Runner({ ...plan.globalConfig, ...inBand, verbose: true }, {}, own.runnerOptions);
  const { TestWatcher } = jest.load<{ TestWatcher: new (options: object) => object }>('jest-watcher');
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
    framework = async (globalConfig, projectConfig, environment, runtime, testPath) => {
      onEnvironment(environment);
      reuseOwnModules(runtime as object);
      // Jest gives each file new globals and modules, but Node's own modules and the working folder are common to all.
      const [builtIns, cwd] = [new RestorePoint(stubbedModules().map(([, exports]) => exports)), process.cwd()];
      try {
        return await ownFramework(globalConfig, projectConfig, environment, runtime, testPath);
      } finally {
        builtIns.restore();
        process.chdir(cwd);
      }
    };
    outcome = undefined;
    const tests = [{ path: file, context: { config, moduleMap, resolver } }];
    const watcher = new TestWatcher({ isWatchMode: false });
    await runner.runTests(tests, watcher, ...(emitsEvents ? [] : Object.values(callbacks)), { serial: true });
    return outcome as RunnerOutcome | undefined;
  }

  return { config: own, run };
}
