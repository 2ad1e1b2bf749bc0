import { toTestError } from '../../../host/test-error.js';
import type { GlobalConfig, JestPackages, ProjectConfig } from './packages.js';

type Hook = (globalConfig: GlobalConfig, config: ProjectConfig) => unknown;

/** Runs each distinct module once. `configs` are the projects that have a file in this run. */
export async function runGlobalHooks(
  jest: JestPackages,
  name: 'globalSetup' | 'globalTeardown',
  globalConfig: GlobalConfig,
  configs: readonly ProjectConfig[],
): Promise<void> {
  for (const file of new Set([...configs, globalConfig].map((config) => config[name]))) {
    if (!file) continue;
    const config = configs.find((candidate) => candidate[name] === file) ?? (configs[0] as ProjectConfig);
    try {
      const transformer = await jest.transformer(config);
      await transformer.requireAndTranspileModule<Hook>(file, async (hook) => {
        if (typeof hook !== 'function') throw new TypeError(`${file} must export a function.`);
        await hook(globalConfig, config);
      });
    } catch (thrown) {
      const { message, stack } = toTestError(thrown);
      throw Object.assign(new Error(`its ${name} threw: ${message}`), { stack });
    }
  }
}
