import v8 from 'node:v8';

const MOST_HEAP_SHARE = 0.6;

/** Jest and Vitest keep some of each file's memory for good, so a process is replaced well before it runs out. */
export function memoryReason(ownLimit = Number.POSITIVE_INFINITY): string | undefined {
  const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
  return used > Math.min(limit * MOST_HEAP_SHARE, ownLimit) ? 'it holds too much memory' : undefined;
}
