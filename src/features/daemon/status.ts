import fs from 'node:fs';
import type { WatchStatus } from '../../core/watch-status.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import * as is from '../../storage/shape.js';
import { statusFile } from './paths.js';

const count = is.integer();
const isStatus = is.object<WatchStatus>({
  version: is.oneOf(1),
  state: is.oneOf('running', 'watching', 'broken'),
  error: is.optional(is.string),
  last: is.optional(
    is.object({
      ok: is.boolean,
      files: count,
      counts: is.object({ passed: count, failed: count, skipped: count, todo: count, flaky: count }),
      failedFiles: is.array(is.string),
      problems: is.array(is.string),
      at: is.number,
    }),
  ),
});

/** The status that a project's watch last wrote. It outlives the daemon. */
export const readStatus = (root: string): WatchStatus | undefined => is.readAs(isStatus, statusFile(root));

/** The last result stays until there is a new one. */
export function updateStatus(root: string, status: Omit<WatchStatus, 'version'>): void {
  const updated: WatchStatus = { version: 1, last: readStatus(root)?.last, ...status };
  try {
    writeAtomically(statusFile(root), JSON.stringify(updated));
  } catch {
    // The tests run and notify without a stored status too.
  }
}

export function removeStatus(root: string): void {
  fs.rmSync(statusFile(root), { force: true });
}
