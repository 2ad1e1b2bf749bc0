/** AVA's own options for its workers. Paralane reads these few, and passes all on. */
export interface WorkerOptions {
  readonly nodeArguments: readonly string[];
  readonly require: readonly unknown[];
  readonly workerThreads: boolean;
  readonly workerArgv?: readonly string[];
  readonly environmentVariables: Readonly<Record<string, string>>;
  readonly failFast?: boolean;
  readonly serial?: boolean;
  readonly concurrency: number;
}

export type AvaRequest =
  /** Answered with an `AvaProject`. `folder` is that of the project's AVA. */
  | { readonly type: 'open'; readonly folder: string; readonly args: readonly string[] }
  /** Has a TypeScript provider compile, and is answered with what the workers must know of the result. */
  | { readonly type: 'compile' };

export interface AvaProject {
  readonly files: readonly string[];
  readonly options: WorkerOptions;
  /** How long AVA waits for the next result. */
  readonly timeoutMs: number;
  /** A provider such as @ava/typescript puts compiled files in the place of the test files. */
  readonly hasProviders: boolean;
  /** What the command asks for that only AVA itself can do. */
  readonly needsAva?: string;
  /** The keys of the config that only AVA's main process acts on. */
  readonly leftOut: readonly string[];
}

export interface AvaSettings {
  readonly folder: string;
  readonly options: WorkerOptions;
  readonly timeoutMs: number;
  readonly keepsDependencies: boolean;
  readonly recordsInputs: boolean;
}

/** Where a thread finds the compiled code and the resolutions of earlier ones. */
export interface CachePlaces {
  readonly codeCache: string;
  readonly root: string;
  readonly scratchDir: string;
}

/** Whether each file gets a thread. Otherwise the host itself is AVA's worker. `shared` is as in the `start` message. */
export const usesThreads = ({ options, keepsDependencies }: AvaSettings, shared: boolean): boolean =>
  options.workerThreads && !(keepsDependencies && shared);
