import type { Config } from '../config/config.js';
import { compareText } from '../core/summary.js';
import type { History, TestFile } from '../core/test-file.js';

/** FNV-1a with a final mix. A file's rank depends on the seed and itself alone, so a filter keeps the order of the rest. */
function randomRank(seed: number, id: string): number {
  const text = `${seed}:${id}`;
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** A file with no recorded time is estimated from its size, at the time per byte of the files that have one. */
function durationEstimator(files: readonly TestFile[]): (file: TestFile) => number {
  const timed = files.filter((file) => file.expectedMs !== undefined);
  const ms = timed.reduce((sum, file) => sum + (file.expectedMs ?? 0), 0);
  const bytes = timed.reduce((sum, file) => sum + file.size, 0);
  const msPerByte = ms > 0 && bytes > 0 ? ms / bytes : 1;
  // A command that runs whole has no size, and tends to be long.
  return (file) => file.expectedMs ?? (file.size * msPerByte || Number.MAX_SAFE_INTEGER);
}

export function inQueueOrder(
  files: readonly TestFile[],
  { sort, seed = 0 }: Pick<Config, 'sort' | 'seed'>,
  history: History,
): TestFile[] {
  const estimateMs = durationEstimator(files);
  const ranked = files.map((file) => ({
    file,
    failed: Number(sort === 'longest' && history.get(file.id)?.failed === true),
    rank: sort === 'longest' ? -estimateMs(file) : sort === 'random' ? randomRank(seed, file.id) : 0,
  }));
  ranked.sort((a, b) => b.failed - a.failed || a.rank - b.rank || compareText(a.file.id, b.file.id));
  return ranked.map(({ file }) => file);
}
