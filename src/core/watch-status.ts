import type { Counts } from './summary.js';

/** Set by the daemon for a `paralane watch`: the listed folder, under which it is to keep its `WatchStatus`. */
export const STATUS_VARIABLE = 'PARALANE_WATCH_STATUS';

/** The verdict on a whole project, from the latest result of each of its files. */
export interface ProjectVerdict {
  readonly ok: boolean;
  readonly files: number;
  readonly counts: Counts;
  /** The failed files' paths, from the project root. */
  readonly failedFiles: readonly string[];
  /** What failed the last run besides its files. */
  readonly problems: readonly string[];
  /** When the verdict was reached, in milliseconds since the epoch. */
  readonly at: number;
}

export interface WatchStatus {
  readonly version: 1;
  readonly state: 'running' | 'watching' | 'broken';
  /** Why the state is `broken`. */
  readonly error?: string;
  readonly last?: ProjectVerdict;
}
