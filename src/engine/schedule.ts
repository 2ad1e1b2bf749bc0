import type { PipelineCount } from '../core/events.js';
import type { TestFile } from '../core/test-file.js';

/** What scheduling needs to know of a job. */
export interface Schedulable {
  readonly file: Pick<TestFile, 'suite' | 'locks' | 'serial' | 'isolate' | 'sleeps' | 'expectedMs'>;
  /** The job needs a process of its own. */
  readonly alone: boolean;
}

export interface FreePipeline {
  readonly number: number;
  readonly warmSuite?: string;
  /** What `kindOf` gives for the files of the process that waits here. */
  readonly warmKind?: unknown;
}

export interface ScheduleState {
  readonly queue: readonly Schedulable[];
  readonly running: readonly Schedulable[];
  /** The pipelines that run no file, the lowest number first. */
  readonly free: readonly FreePipeline[];
  /** How many files may run at once. */
  readonly concurrency: number;
  readonly pipelines: PipelineCount;
  readonly keepOrder: boolean;
  limitOf(suite: string): number;
  /** Tells apart the files of one suite that can't share a process. */
  kindOf?(job: Schedulable): unknown;
}

/** How far past the head of the queue a pipeline looks for a file that fits its process, or for one that sleeps. */
const LOOK_AHEAD = 64;

/**
 * The longest files tend to be those that sleep, and on all pipelines at once they would leave the CPU idle. So once
 * they fill the extra pipelines, a CPU-bound file goes first, as long as enough such work is left to overlap the sleep.
 */
function preferCpuBound(state: ScheduleState, index: number, canStart: (job: Schedulable) => boolean): number {
  const { queue, running, pipelines, keepOrder } = state;
  const { expectedMs = 0 } = (queue[index] as Schedulable).file;
  const extra = pipelines.most - pipelines.initial;
  if (keepOrder || extra === 0 || running.filter(({ file }) => file.sleeps).length < extra) return index;
  let [working, workMs] = [-1, 0];
  for (let at = index + 1; at < queue.length; at++) {
    const job = queue[at] as Schedulable;
    if (job.file.sleeps || !canStart(job)) continue;
    if (working < 0) working = at;
    else workMs += job.file.expectedMs ?? 0;
    if (workMs > expectedMs * pipelines.initial) return working;
  }
  return index;
}

/**
 * Files that work would keep every core busy, and a long sleep that starts after them would end the run alone. So the
 * last free core goes to such a file first. It soon leaves that core idle, which adds a pipeline.
 */
function preferLongSleep(state: ScheduleState, index: number, canStart: (job: Schedulable) => boolean): number {
  const { queue, running, pipelines, keepOrder } = state;
  const asleep = running.filter(({ file }) => file.sleeps).length;
  const isLastCore = running.length - asleep >= pipelines.initial - 1;
  if (keepOrder || !isLastCore || asleep >= pipelines.most - pipelines.initial) return index;
  const sleeper = queue.slice(0, LOOK_AHEAD).findIndex((job) => job.file.sleeps && canStart(job));
  if (sleeper < 0) return index;
  const laterWorkMs = queue
    .slice(sleeper)
    .reduce((sum, { file }) => sum + (file.sleeps ? 0 : (file.expectedMs ?? 0)), 0);
  return (queue[sleeper]?.file.expectedMs ?? 0) > laterWorkMs / pipelines.initial ? sleeper : index;
}

/** Whether an isolated file can wait for a pipeline with no process to lose, as enough work is left to run beside it. */
function canWait({ queue, pipelines }: ScheduleState, index: number): boolean {
  const { isolate, expectedMs = Infinity } = (queue[index] as Schedulable).file;
  let workMs = 0;
  for (let at = index + 1; isolate && at < queue.length; at++) {
    workMs += queue[at]?.file.expectedMs ?? 0;
    if (workMs > expectedMs * pipelines.initial) return true;
  }
  return false;
}

/**
 * The next file to start, by its index in the queue, and its pipeline. A file takes all of its locks at once or
 * waits with none, so nothing can deadlock, and a file that must wait holds up no other.
 */
export function nextStart(state: ScheduleState): { index: number; pipeline: number } | undefined {
  const { queue, running, free } = state;
  const [lowest] = free;
  if (!lowest || running.length >= state.concurrency || running.some(({ file }) => file.serial)) return undefined;

  const held = new Set(running.flatMap(({ file }) => file.locks));
  const busy = new Map<string, number>();
  for (const { file } of running) busy.set(file.suite, (busy.get(file.suite) ?? 0) + 1);
  const canStart = ({ file }: Schedulable): boolean =>
    (!file.serial || running.length === 0) &&
    !file.locks.some((lock) => held.has(lock)) &&
    (busy.get(file.suite) ?? 0) < state.limitOf(file.suite);
  const warmFor = (job: Schedulable): FreePipeline | undefined =>
    free.find((p) => p.warmSuite === job.file.suite && p.warmKind === state.kindOf?.(job));

  const head = queue.findIndex(canStart);
  if (head < 0) return undefined;
  const index = (queue[head]?.file.sleeps ? preferCpuBound : preferLongSleep)(state, head, canStart);
  const first = queue[index] as Schedulable;
  const cold = free.find((pipeline) => !pipeline.warmSuite);
  const best = first.alone ? cold : (warmFor(first) ?? cold);
  if (best) return { index, pipeline: best.number };

  // Starting `first` would cost some pipeline its warm process, so a later file that can use one goes before it.
  const later =
    state.keepOrder || (first.alone && !canWait(state, index)) ? [] : queue.slice(index, index + LOOK_AHEAD);
  for (const [offset, job] of later.entries()) {
    const warm = !job.alone && canStart(job) && warmFor(job);
    if (warm) return { index: index + offset, pipeline: warm.number };
  }
  return { index, pipeline: (warmFor(first) ?? lowest).number };
}

/** Half a core that stands idle is worth another pipeline. */
const GROW_AT_IDLE_CORES = 0.5;
const SHRINK_AT_IDLE_CORES = 0.1;

/** A core that has been idle for this many readings in a row is likely to stay so. */
export const LASTING_IDLE_READINGS = 4;

/**
 * The idle cores that another pipeline could use, by the latest readings, the newest first. Files that are known to work
 * pause only briefly, and a further process would cost its start and its memory to fill that pause.
 */
export function usableIdleCores(readings: readonly number[], running: readonly Schedulable['file'][]): number {
  const [latest = 0] = readings;
  const mayLast = running.some(({ sleeps, expectedMs }) => sleeps || expectedMs === undefined);
  if (mayLast || (readings.length >= LASTING_IDLE_READINGS && Math.min(...readings) >= GROW_AT_IDLE_CORES))
    return latest;
  return Math.min(latest, SHRINK_AT_IDLE_CORES);
}

/** How many files may run at once after this reading. Extra files on a busy CPU break tests with tight timers. */
export function nextConcurrency(
  concurrency: number,
  reading: Readonly<{ idleCores: number; running: number; asleep?: number; hasSpareMemory: boolean }>,
  pipelines: PipelineCount,
): number {
  if (!reading.hasSpareMemory) return Math.max(pipelines.initial, concurrency - 1);
  // A pipeline whose file sleeps takes nothing from the others.
  if (reading.idleCores < SHRINK_AT_IDLE_CORES)
    return Math.max(Math.min(concurrency, pipelines.initial + (reading.asleep ?? 0)), concurrency - 1);
  if (reading.idleCores < GROW_AT_IDLE_CORES || reading.running < concurrency) return concurrency;
  return Math.min(pipelines.most, concurrency + Math.max(1, Math.floor(reading.idleCores)));
}
