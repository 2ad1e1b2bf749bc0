// Vitest's types are not a dependency and differ between its majors, so this declares the parts that paralane uses.
import type { WorkerConfig } from '../../protocol.js';
import type { Calls } from '../rpc.js';

interface PoolOptions {
  readonly isolate?: boolean;
  readonly execArgv?: readonly string[];
  readonly singleFork?: boolean;
  readonly singleThread?: boolean;
  readonly maxForks?: number;
  readonly maxThreads?: number;
}

export interface CoverageOptions {
  readonly provider?: string;
  readonly thresholds?: object;
  include?: readonly string[];
  exclude: readonly string[];
}

export interface Config {
  readonly root: string;
  readonly pool: string;
  readonly include: readonly string[];
  readonly includeSource?: readonly string[];
  readonly related?: readonly string[];
  readonly dir?: string;
  readonly forceRerunTriggers?: readonly string[];
  readonly isolate?: boolean;
  readonly maxWorkers?: number;
  readonly silent?: boolean | string;
  readonly env?: Readonly<Record<string, string>>;
  readonly environment?: string;
  readonly globalSetup: readonly string[];
  readonly sequence: { readonly groupOrder?: number; readonly sequencer?: { readonly name: string } };
  readonly experimental?: { readonly importDurations?: { readonly failOnDanger?: boolean } };
  /** For each reporter, its name and options, or the reporter itself. */
  readonly reporters: readonly unknown[];
  readonly outputFile?: string | Readonly<Record<string, string>>;
  passWithNoTests?: boolean;
  readonly coverage: CoverageOptions;
  readonly dangerouslyIgnoreUnhandledErrors?: boolean;
  setupFiles: readonly string[];
  poolRunner?: object;
  onConsoleLog?(text: string, stream: string): unknown;
  onUnhandledError?(error: unknown): unknown;
  /** `poolOptions`, `environmentMatchGlobs` and `testTransformMode` exist only in Vitest 3. */
  readonly poolOptions?: Readonly<Record<string, PoolOptions | undefined>>;
  readonly environmentMatchGlobs?: readonly (readonly [string, string])[];
  readonly testTransformMode?: Readonly<Partial<Record<'web' | 'ssr', readonly string[]>>>;
}

export interface ViteConfig {
  readonly root: string;
  readonly json?: object;
  readonly mode: string;
  readonly isProduction: boolean;
  readonly envPrefix?: string | readonly string[];
  readonly configFile?: string;
  readonly configFileDependencies: readonly string[];
  readonly resolve: { readonly conditions?: readonly string[] };
  readonly ssr?: { readonly resolve?: { readonly conditions?: readonly string[] } };
}

export interface ViteEnvironment {
  readonly config: { readonly dev?: { readonly moduleRunnerTransform?: boolean } };
  readonly pluginContainer: object;
  readonly moduleGraph: {
    getModuleById(id: string): { readonly transformResult: { code?: string } | null } | undefined;
  };
}

export interface Project {
  readonly name: string;
  readonly config: Config;
  readonly serializedConfig: WorkerConfig;
  readonly vite: {
    readonly config: ViteConfig;
    readonly moduleGraph: { onFileChange(file: string): void };
    readonly environments?: Readonly<Record<string, ViteEnvironment>>;
  };
  getProvidedContext(): object;
  createSpecification(file: string, lines?: unknown, pool?: string): Specification;
  _teardownGlobalSetup(): Promise<void>;
}

export interface Specification {
  readonly project: Project;
  readonly moduleId: string;
  readonly pool: string;
  /** The id of the file's task. */
  readonly taskId: string;
  readonly testModule?: { readonly task: object };
  readonly testLines?: readonly number[];
}

export interface Vitest {
  readonly config: Config;
  readonly projects: readonly Project[];
  readonly coverageProvider?: object | null;
  readonly state: { getFiles(): { filepath: string; projectName?: string }[]; getUnhandledErrors(): unknown[] };
  reporters: object[];
  readonly _testRun: {
    start(specifications: readonly Specification[]): Promise<void>;
    end(specifications: readonly Specification[], errors: unknown[], coverage: unknown): Promise<void>;
  };
  report(hook: string, ...args: unknown[]): Promise<void>;
  getRootProject(): Project;
  getRelevantTestSpecifications(filters: readonly string[]): Promise<Specification[]>;
  runTestSpecifications(specifications: readonly Specification[]): Promise<{ unhandledErrors: unknown[] }>;
  initializeGlobalSetup(specifications: readonly Specification[]): Promise<void>;
  init(): Promise<void>;
  standalone?(): Promise<void>;
  close(): Promise<void>;
}

/** `vitest/node`. */
export interface NodeApi {
  readonly viteVersion: string;
  parseCLI(argv: string[]): { filter: string[]; options: Record<string, unknown> };
  createVitest(mode: 'test', options: object, viteOptions: object): Promise<Vitest>;
  createMethodsRPC(project: Project, options: object): Calls;
}

export const TYPECHECK_POOL = 'typescript';
