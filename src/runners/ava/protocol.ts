/** AVA's own options for its workers. Paralane reads these few, and passes all on. */
export interface WorkerOptions {
  readonly nodeArguments: readonly string[];
  readonly require: readonly unknown[];
  readonly failFast?: boolean;
  readonly serial?: boolean;
  readonly concurrency: number;
}

export type AvaRequest =
  /** Answered with an `AvaProject`. `folder` is that of the project's AVA. */
  | { readonly type: 'open'; readonly folder: string; readonly args: readonly string[] }
  /** Has a TypeScript provider compile, and is answered with the `WorkerOptions`. */
  | { readonly type: 'compile' };

export interface AvaProject {
  readonly files: readonly string[];
  readonly workerLimit?: number;
  /** How long AVA waits for the next result. */
  readonly timeoutMs: number;
}

export interface AvaSettings {
  readonly folder: string;
  readonly options: WorkerOptions;
  readonly timeoutMs: number;
  readonly filter?: string;
}
