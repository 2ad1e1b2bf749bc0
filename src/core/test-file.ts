import type { PartSelection, TestSelection } from './protocol/selection.js';

/** The most files that one process may run. */
export type ChunkSize = number | 'auto';

/** Where a long file's time went in its last run, by which it can be cut into equal parts. */
export interface FileProfile {
  /** The time before its first test and after its last, which every part takes anew. */
  readonly startupMs: number;
  readonly sleptMs?: number;
  /** The time of each test that it declares, in order. */
  readonly testMs: readonly number[];
}

export interface FilePart {
  readonly selection: PartSelection;
  readonly expectedMs?: number;
}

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
  /** The `failureKey` of a failure that a rerun alone has confirmed, and that has come in each run since. */
  readonly knownFailure?: string;
  readonly timeoutMs?: number;
  /** How long the file took last time. */
  readonly expectedMs?: number;
  /** The file's process was idle for most of its last run. */
  readonly sleeps?: boolean;
  /** The CPU time of its last run, which unlike `expectedMs` does not grow on a busy machine. */
  readonly cpuMs?: number;
  readonly profile?: FileProfile;
  /** `true` if the file asks to be split, and `false` if its last run shows that parts would be run in vain. */
  readonly split?: boolean;
  /** Set where the file is to run in parts. */
  readonly parts?: readonly FilePart[];
  /** Set where only some of the file's tests are to run. */
  readonly selection?: TestSelection;
}

/** What earlier runs in this checkout learned about a file. */
export interface FileHistory {
  readonly durationMs?: number;
  readonly sleeps?: boolean;
  readonly cpuMs?: number;
  readonly profile?: FileProfile;
  readonly failed?: boolean;
  /** As in `TestFile`. */
  readonly knownFailure?: string;
  readonly hasObsoleteSnapshots?: boolean;
  /** The file failed in a shared process and passed alone. */
  readonly isolate?: boolean;
  /** The process that the file last shared, and its position among that process's files. */
  readonly chunk?: { readonly process: string; readonly position: number };
}

/** The stored history, by file id. */
export type History = ReadonlyMap<string, FileHistory>;
