import { createRequire } from 'node:module';
import path from 'node:path';

// Jest's types are not a dependency of paralane, so the interfaces here declare only the members that it uses.

export interface GlobalConfig extends Readonly<Record<string, unknown>> {
  readonly rootDir: string;
  readonly maxWorkers: number;
  readonly collectCoverageFrom: readonly string[];
  readonly globalSetup?: string;
  readonly globalTeardown?: string;
  readonly filter?: string;
  readonly reporters?: readonly (readonly [file: string, options: unknown])[];
  readonly testResultsProcessor?: string;
  readonly outputFile?: string;
  readonly workerIdleMemoryLimit?: number;
}

export interface ProjectConfig extends Readonly<Record<string, unknown>> {
  readonly rootDir: string;
  readonly roots: readonly string[];
  readonly displayName?: { readonly name: string };
  readonly moduleFileExtensions: readonly string[];
  readonly cacheDirectory: string;
  readonly transform: readonly (readonly [pattern: string, file: string, options?: unknown])[];
  readonly runtime?: string;
  readonly runner: string;
  readonly testRunner: string;
  readonly setupFiles: readonly string[];
  readonly globalSetup?: string;
  readonly globalTeardown?: string;
}

/** Transformers key their cache by the config as JSON, so a changed config must still read as the project's own. */
export function withChanges(config: ProjectConfig, changes: Partial<ProjectConfig>): ProjectConfig {
  return Object.defineProperty({ ...config, ...changes } as ProjectConfig, 'toJSON', { value: () => config });
}

export const usesJestRunner = ({ runner }: ProjectConfig): boolean => runner.split(path.sep).includes('jest-runner');

export interface Transformer {
  requireAndTranspileModule<Exports>(file: string, use?: (exports: Exports) => Promise<void>): Promise<Exports>;
}

export interface ModuleMapData {
  readonly mocks: readonly (readonly [name: string, file: string])[];
}

/** What the service writes for the hosts: the same data that Jest sends to workers of its own. */
export interface RunPlan {
  readonly globalConfig: GlobalConfig;
  readonly projects: readonly { readonly config: ProjectConfig; readonly moduleMap: ModuleMapData }[];
  /** The projects that run each file, by their index in `projects`. */
  readonly files: Readonly<Record<string, readonly number[]>>;
  /** Where hosts describe each source that they have sent coverage for. */
  readonly sourcesFolder: string;
  /** Where hosts store Jest's report of each file, if a reporter of the project wants those. */
  readonly reportsFolder?: string;
  /** The folders that hold paralane and the run's caches. No result of a transformer depends on what is in them. */
  readonly ownFolders: readonly string[];
  /** Whether Jest would run the tests in its main process, whose exit code they could then set. */
  readonly isInBand: boolean;
}

/** The packages behind the project's `jest`, each resolved from one that depends on it, as pnpm requires. */
export class JestPackages {
  readonly #folders = new Map<string, string>();

  constructor(jestFolder: string) {
    this.#folders.set('', jestFolder);
  }

  /** The folder of the last of these packages, each a dependency of the one before. */
  folder(...chain: readonly string[]): string {
    const key = chain.join(' ');
    if (!this.#folders.has(key)) {
      const from = this.folder(...chain.slice(0, -1));
      this.#folders.set(key, path.dirname(requireIn(from).resolve(`${chain.at(-1)}/package.json`)));
    }
    return this.#folders.get(key) as string;
  }

  /** Loads a dependency of @jest/core. Each further name is a dependency of the one before. */
  load<Exports>(...chain: readonly string[]): Exports {
    return requireIn(this.folder('@jest/core', ...chain.slice(0, -1)))(chain.at(-1) as string) as Exports;
  }

  /** Loads a file that its package does not export. */
  loadFile<Exports>(chain: readonly string[], file: string): Exports {
    return requireIn(this.folder())(path.join(this.folder(...chain), file)) as Exports;
  }

  transformer(config: ProjectConfig): Promise<Transformer> {
    type Exports = { createScriptTransformer(config: ProjectConfig): Promise<Transformer> };
    return this.load<Exports>('@jest/transform').createScriptTransformer(config);
  }
}

function requireIn(folder: string): NodeJS.Require {
  return createRequire(path.join(folder, 'package.json'));
}
