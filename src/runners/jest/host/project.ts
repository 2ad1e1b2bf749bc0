import path from 'node:path';
import { distPath } from '../../../core/dist-path.js';
import { EnvVariables } from '../../../core/env-variables.js';
import { RestorePoint, stubbedModules } from '../../../host/module-runner/restore-point.js';
import { reuseOwnModules } from './own-modules.js';
import type { GlobalConfig, JestPackages, Plan, ProjectConfig } from './packages.js';
import type { FileReport } from './results.js';

export interface Environment {
  readonly global: object;
  handleTestEvent?(event: never, state: never): unknown;
}

type Framework = (global: GlobalConfig, config: ProjectConfig, environment: Environment, ...rest: unknown[]) => unknown;

interface Runner {
  readonly supportsEventEmitters?: boolean;
  on(event: string, listener: (data: [unknown, unknown]) => void): () => void;
  runTests(tests: readonly object[], watcher: object, ...rest: unknown[]): Promise<void>;
}

export type Ending = { readonly report: FileReport } | { readonly thrown: unknown };

let framework: Framework;

/** What Jest calls as the `testRunner` of the file that runs now. */
export const runFramework: Framework = (...args) => framework(...args);

/**
 * The host stands in as the `testRunner`, which is how it gets hold of each file's environment. A verbose console
 * prints at once, so a crash loses no output. Transforms key their cache by the config as JSON, and share Jest's own.
 */
function hosted(config: ProjectConfig, setupFile: string | undefined): ProjectConfig {
  const setupFiles = [...(setupFile ? [setupFile] : []), ...config.setupFiles];
  const changed = { ...config, setupFiles, testRunner: distPath('host/jest.cjs'), verbose: true };
  return Object.defineProperty(changed, 'toJSON', { value: () => config });
}

/** Jest gives each file new globals and modules, but Node's own modules and the working folder are common to all. */
function noteSharedState(): () => void {
  const point = new RestorePoint(stubbedModules().map(([, exports]) => exports));
  const cwd = process.cwd();
  return () => {
    point.restore();
    process.chdir(cwd);
  };
}

/** Runs the files of one Jest project in this process, through the project's `runner`. */
export async function openProject(jest: JestPackages, plan: Plan, index: number, setupFile: string | undefined) {
  const { config: own, moduleMap: mapData } = plan.projects[index] as Plan['projects'][number];
  const config = hosted(own, setupFile);
  type HasteMap = { getStatic(config: ProjectConfig): { getModuleMapFromJSON(data: unknown): unknown } };
  const hasteMap = jest.load<{ default: HasteMap }>('jest-haste-map').default;
  const moduleMap = hasteMap.getStatic(config).getModuleMapFromJSON(mapData);
  await jest.load<{ preloadResolver?(file: unknown): unknown }>('jest-resolve').preloadResolver?.(config.resolver);
  type Runtime = { createResolver(config: ProjectConfig, moduleMap: unknown): unknown };
  const resolver = jest.load<{ default: Runtime }>('jest-runtime').default.createResolver(config, moduleMap);

  const transformer = await jest.transformer(config);
  const ownFramework = await transformer.requireAndTranspileModule<Framework>(own.testRunner);
  const Runner = await transformer.requireAndTranspileModule<new (...args: unknown[]) => Runner>(own.runner);
  // Other runners size pools of their own by this.
  const isJestRunner = own.runner.split(path.sep).includes('jest-runner');
  const inBand = isJestRunner ? {} : { maxWorkers: 1, runInBand: true };
  const runner = new Runner({ ...plan.globalConfig, ...inBand, verbose: true }, {}, own.runnerOptions);
  const { TestWatcher } = jest.load<{ TestWatcher: new (options: object) => object }>('jest-watcher');
  const workerId = process.env[EnvVariables.JEST_WORKER_ID];

  async function run(file: string, onEnvironment: (environment: Environment) => void): Promise<Ending | undefined> {
    framework = async (globalConfig, projectConfig, environment, runtime, testPath) => {
      onEnvironment(environment);
      reuseOwnModules(runtime as object);
      const restore = noteSharedState();
      try {
        return await ownFramework(globalConfig, projectConfig, environment, runtime, testPath);
      } finally {
        restore();
      }
    };
    let ending: Ending | undefined;
    // In band, Jest calls itself worker 1.
    const onStart = (): void => void Object.assign(process.env, { [EnvVariables.JEST_WORKER_ID]: workerId });
    const onResult = (_test: unknown, report: unknown): void => {
      ending = { report: report as FileReport };
    };
    const onFailure = (_test: unknown, thrown: unknown): void => {
      ending = { thrown };
    };
    const tests = [{ path: file, context: { config, moduleMap, resolver } }];
    const watcher = new TestWatcher({ isWatchMode: false });
    if (runner.supportsEventEmitters) {
      const subscriptions = [
        runner.on('test-file-start', onStart),
        runner.on('test-file-success', (data) => onResult(...data)),
        runner.on('test-file-failure', (data) => onFailure(...data)),
      ];
      await runner.runTests(tests, watcher, { serial: true });
      for (const unsubscribe of subscriptions) unsubscribe();
    } else {
      const callbacks = [onStart, onResult, onFailure].map(
        (callback) => async (test: unknown, value: unknown) => callback(test, value),
      );
      await runner.runTests(tests, watcher, ...callbacks, { serial: true });
    }
    return ending;
  }

  return { config: own, run };
}
