// V8's own collections keep the modules of a finished file for several cycles, and each cycle sets the next limit at a
// multiple of what it kept. So the heap of a long run would grow by gigabytes. A forced collection frees them at once.
import v8 from 'node:v8';
import vm from 'node:vm';

const { getHeapStatistics, setFlagsFromString } = v8;
const { runInNewContext } = vm;

/** Allocating this much takes over ten times as long as collecting it. */
const MIN_GROWTH_BYTES = 64 * 1024 ** 2;

let collect = globalThis.gc;
let liveBytes: number | undefined;

/** The flag gives `gc` to each new context, so it is set only for as long as it takes to make one. */
function obtainCollector(): NodeJS.GCFunction {
  setFlagsFromString('--expose-gc');
  const collector = runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  return collector;
}

/** Call it between files. It collects once the heap has doubled since the last collection, or since the first file. */
export function collectFinishedFiles(): void {
  const usedBytes = getHeapStatistics().used_heap_size;
  liveBytes ??= usedBytes;
  if (usedBytes - liveBytes < Math.max(MIN_GROWTH_BYTES, liveBytes)) return;
  collect ??= obtainCollector();
  collect();
  liveBytes = getHeapStatistics().used_heap_size;
}
