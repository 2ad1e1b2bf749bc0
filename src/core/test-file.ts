/** The most files that one process may run. */
export type ChunkSize = number | 'auto';

/** One planned file of one suite. */
export interface TestFile {
  /** Unique in a plan: the path, followed by the suite where two suites run the file differently. */
  readonly id: string;
  /** From the project root, with forward slashes. */
  readonly path: string;
  readonly absolutePath: string;
  readonly suite: string;
  readonly size: number;
  readonly locks: readonly string[];
  readonly serial: boolean;
  /** It gets a process of its own. */
  readonly isolate: boolean;
  readonly timeoutMs?: number;
  /** How long it took last time. */
  readonly expectedMs?: number;
  /** Most of that time was spent asleep. */
  readonly sleeps?: boolean;
}

/** What earlier runs in this checkout learned about a file. */
export interface FileHistory {
  readonly durationMs?: number;
  readonly sleeps?: boolean;
  readonly failed?: boolean;
  /** It failed in a shared process and passed alone. */
  readonly isolate?: boolean;
  /** The process that it last shared, and its place in there. */
  readonly chunk?: { readonly process: string; readonly position: number };
}

/** By file id. */
export type History = ReadonlyMap<string, FileHistory>;
