import { executionAsyncId } from 'node:async_hooks';
import type { RunMessage } from '../../../core/protocol/records.js';
import type { MainModule } from '../../../host/main-module.js';
import type { ResultSender } from './results.js';
import type { NodeSelection } from './selection.js';
import { hasOpenTest, isBusy, type Root } from './tree.js';

/** The state of the file that the process is running. */
export interface FileRun {
  readonly order: RunMessage;
  readonly entry: MainModule;
  readonly selection?: NodeSelection;
  readonly startedAt: bigint;
  /** A timer or handle with a lower async id comes from an earlier file. It is 0 for the first file. */
  readonly firstAsyncId: number;
  /** The root test. It is absent until the first file of a process registers a test or hook. */
  root?: Root;
  results?: ResultSender;
  /** An error outside the tests was reported. */
  hasError?: boolean;
  /** The event loop has drained once, and the callbacks of that event have run. */
  hasDrained?: boolean;
  /** Why the process ends with this file. */
  retired?: string;
}

export const hasFailed = ({ hasError, results }: FileRun): boolean => Boolean(hasError || results?.hasFailure);

export const hasTests = ({ root }: FileRun): boolean => root !== undefined && root.subtests.length > 0;

/** Whether the file is still loading, or a test or hook of it is not over. */
export function isRunning({ entry, root }: FileRun): boolean {
  return entry.isLoading || (root !== undefined && isBusy(root));
}

/** Whether the code that runs now was called back by something that an earlier file had left behind. */
export function isInLeftover({ firstAsyncId }: FileRun): boolean {
  const id = executionAsyncId();
  return id > 1 && id < firstAsyncId;
}

/** Whether an exit at this moment would keep tests from running or from ending. */
export function wouldCutShort(run: FileRun): boolean {
  const { root, entry } = run;
  if (!entry.hasBegun) return true;
  if (!root || !hasTests(run)) return false;
  if (hasOpenTest(root)) return true;
  // More may follow a top-level `await`.
  return entry.isLoading && !root.reported;
}
