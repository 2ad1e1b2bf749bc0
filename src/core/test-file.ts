/** The most files that one process may run. */
export type ChunkSize = number | 'auto';

/** One planned file of one suite. */
export interface TestFile {
  /** Unique in a plan: the path, followed by the suite where two suites run the file differently. */
  readonly id: string;
  /** The path from the project root, with forward slashes. */
  readonly path: string;
  readonly absolutePath: string;
  readonly suite: string;
  readonly size: number;
  readonly locks: readonly string[];
  readonly serial: boolean;
  /** The file gets a process of its own. */
  readonly isolate: boolean;
  readonly timeoutMs?: number;
  /** How long the file took last time. */
  readonly expectedMs?: number;
  /** The file's process was idle for most of its last run. */
  readonly sleeps?: boolean;
}

/** What earlier runs in this checkout learned about a file. */
export interface FileHistory {
  readonly durationMs?: number;
  readonly sleeps?: boolean;
  readonly failed?: boolean;
  /** The file failed in a shared process and passed alone. */
  readonly isolate?: boolean;
  /** The process that the file last shared, and its position among that process's files. */
  readonly chunk?: { readonly process: string; readonly position: number };
}

/** The stored history, by file id. */
export type History = ReadonlyMap<string, FileHistory>;
