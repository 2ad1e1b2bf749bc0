import path from 'node:path';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { JestPackages, ProjectConfig } from './packages.js';

const EXTENSIONS = ['js', 'cjs', 'mjs', 'json', 'ts', 'cts'];
const SCRIPTED_CONFIGS = ['.babelrc', 'babel.config', 'jest.config'].flatMap((name) =>
  EXTENSIONS.map((end) => `${name}.${end}`),
);
const TOOL_CONFIGS = ['package.json', 'tsconfig.json', '.swcrc', '.babelrc', ...SCRIPTED_CONFIGS];

/** The files that may configure a project or its transforms, whether they exist or not. */
export function toolConfigs({ rootDir }: ProjectConfig): string[] {
  return TOOL_CONFIGS.map((name) => path.join(rootDir, name));
}

/** Calls `onModule` for each file that a test loads: all of them pass through Jest's script transformer. */
export async function watchModules(
  jest: JestPackages,
  config: ProjectConfig,
  onModule: (file: string) => void,
): Promise<void> {
  const prototype = Object.getPrototypeOf(await jest.transformer(config)) as object;
  for (const name of ['transform', 'transformAsync', 'transformJson']) {
    wrapMethod<[string]>(prototype, name, (proceed, [file]) => {
      onModule(file);
      return proceed();
    });
  }
}

export async function snapshotFile(jest: JestPackages, config: ProjectConfig, testFile: string): Promise<string> {
  type Exports = { buildSnapshotResolver(config: unknown): Promise<{ resolveSnapshotPath(file: string): string }> };
  return (await jest.load<Exports>('jest-snapshot').buildSnapshotResolver(config)).resolveSnapshotPath(testFile);
}
