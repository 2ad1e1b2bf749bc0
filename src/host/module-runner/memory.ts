import v8 from 'node:v8';

const MAX_HEAP_SHARE = 0.6;

/** Why to retire this process, if its heap is too full. Runners never free some of each file's memory. */
export function memoryReason(ownLimit = Number.POSITIVE_INFINITY): string | undefined {
  const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
  return used > Math.min(limit * MAX_HEAP_SHARE, ownLimit) ? 'it holds too much memory' : undefined;
}
