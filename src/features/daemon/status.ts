import fs from 'node:fs';
import type { WatchStatus } from '../../core/watch-status.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { statusFile } from './paths.js';

/** What a project's watch has last said. It outlives the daemon. */
export function readStatus(root: string): WatchStatus | undefined {
  try {
    const status = JSON.parse(fs.readFileSync(statusFile(root), 'utf8')) as WatchStatus;
    const { last } = status;
    const isWhole = !last || (last.counts && Array.isArray(last.failedFiles) && Array.isArray(last.problems));
    return status.version === 1 && isWhole ? status : undefined;
  } catch {
    return undefined;
  }
}

/** The last result stays until there is a new one. */
export function updateStatus(root: string, status: Omit<WatchStatus, 'version'>): void {
  const updated: WatchStatus = { version: 1, last: readStatus(root)?.last, ...status };
  try {
    writeAtomically(statusFile(root), JSON.stringify(updated));
  } catch {
    // The tests run and notify all the same.
  }
}

export function removeStatus(root: string): void {
  fs.rmSync(statusFile(root), { force: true });
}
