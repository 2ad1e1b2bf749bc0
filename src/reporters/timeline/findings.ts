import { formatDuration, plural } from '../../core/text.js';
import { type Bar, endOf, type Lane } from './lanes.js';

export interface Finding {
  readonly title: string;
  readonly text: string;
  /** How much of the run it accounts for. */
  readonly costMs: number;
}

/** The part of a run from the start of its first file to the end of its last. */
export interface Work {
  readonly bars: readonly Bar[];
  readonly pipelines: number;
  readonly startMs: number;
  readonly endMs: number;
  readonly busyMs: number;
  readonly idleMs: number;
  readonly longest: Bar;
  /** No order of these files on these pipelines could have been quicker. */
  readonly boundMs: number;
}

/** A cause is named when it takes this share of the run. */
const WORTH_NAMING = 0.1;

export const percent = (part: number, whole: number): string => `${whole > 0 ? Math.round((100 * part) / whole) : 0}%`;

export function workOf(lanes: readonly Lane[]): Work | undefined {
  const bars = lanes.flatMap((lane) => lane.bars);
  if (bars.length === 0) return undefined;
  const startMs = bars.reduce((first, bar) => Math.min(first, bar.startMs), Number.POSITIVE_INFINITY);
  const endMs = bars.reduce((last, bar) => Math.max(last, endOf(bar)), 0);
  const busyMs = lanes.reduce((sum, lane) => sum + lane.busyMs, 0);
  const longest = bars.reduce((best, bar) => (bar.durationMs > best.durationMs ? bar : best));
  const idleMs = Math.max(0, (endMs - startMs) * lanes.length - busyMs);
  const boundMs = Math.max(longest.durationMs, busyMs / lanes.length);
  return { bars, pipelines: lanes.length, startMs, endMs, busyMs, idleMs, longest, boundMs };
}

/** How long each bar was the only one running, the longest first. */
function timesAlone(bars: readonly Bar[]): [Bar, number][] {
  const edges = bars
    .flatMap((bar) => [
      { at: bar.startMs, bar },
      { at: endOf(bar), bar },
    ])
    .sort((a, b) => a.at - b.at);
  const [open, alone] = [new Set<Bar>(), new Map<Bar, number>()];
  let before = 0;
  for (const { at, bar } of edges) {
    const [only] = open.size === 1 ? open : [];
    if (only) alone.set(only, (alone.get(only) ?? 0) + at - before);
    if (!open.delete(bar)) open.add(bar);
    before = at;
  }
  return [...alone].sort((a, b) => b[1] - a[1]);
}

function longestFile({ longest, busyMs, pipelines }: Work, runMs: number): Finding {
  const othersMs = (busyMs - longest.durationMs) / (pipelines - 1);
  return {
    title: 'One file sets the pace',
    text: `${longest.file.path} took ${formatDuration(longest.durationMs)}, ${percent(longest.durationMs, runMs)} of the run. More pipelines won't help; splitting it will.`,
    costMs: pipelines > 1 ? longest.durationMs - othersMs : 0,
  };
}

/** Leaves out the longest file where that has been named, since it is the same wait. */
function loneWork({ bars, pipelines }: Work, named: Bar | undefined): Finding {
  const alone = pipelines > 1 ? timesAlone(bars).filter(([bar]) => bar !== named) : [];
  const costMs = alone.reduce((sum, [, ms]) => sum + ms, 0);
  const [bar, ms = 0] = alone[0] ?? [];
  return {
    title: 'Pipelines waited',
    text: `For ${formatDuration(costMs)} only one pipeline was at work, longest on ${bar?.file.path} (${formatDuration(ms)}). A lock, a serial file or a long file that starts late does that.`,
    costMs,
  };
}

function lostTries({ bars, pipelines }: Work): Finding {
  const lost = bars.filter((bar) => bar.kind === 'replaced');
  const lostMs = lost.reduce((sum, bar) => sum + bar.durationMs, 0);
  const text = `${plural(lost.length, 'attempt')} failed and had to be made again, which cost ${formatDuration(lostMs)}.`;
  return { title: 'Files ran more than once', text, costMs: lostMs / pipelines };
}

function steadyWork({ startMs, endMs, busyMs, idleMs, pipelines }: Work): Finding {
  const busy = percent(busyMs, busyMs + idleMs);
  const isFull = idleMs < busyMs / 4;
  if (!isFull) {
    const text = `They ran files ${busy} of the time. The rest went to waiting for a lock, for pipelineSetup or for a process to end, or passed before a pipeline was added.`;
    return { title: 'Pipelines stood idle', text, costMs: idleMs / pipelines };
  }
  const text =
    pipelines > 1
      ? `They ran files ${busy} of the time. Only more cores, shards, shared processes or quicker tests will shorten this.`
      : 'Every file waited for the one before it.';
  return {
    title: pipelines > 1 ? 'The pipelines were kept busy' : 'There was one pipeline',
    text,
    costMs: endMs - startMs,
  };
}

/** Where the time of a run went, the largest share first. */
export function findings(work: Work, runMs: number): Finding[] {
  const isWorthNaming = ({ costMs }: Finding): boolean => costMs > WORTH_NAMING * runMs;
  const [beforeMs, afterMs] = [work.startMs, runMs - work.endMs];
  const pace = longestFile(work, runMs);
  const waits = [pace, loneWork(work, isWorthNaming(pace) ? work.longest : undefined)].filter(isWorthNaming);
  const others = [
    lostTries(work),
    {
      title: 'The first file started late',
      text: `${formatDuration(beforeMs)} went to finding the files, starting the runner and setup.`,
      costMs: beforeMs,
    },
    {
      title: 'The run went on after the last file',
      text: `${formatDuration(afterMs)} went to ending processes, coverage and teardown.`,
      costMs: afterMs,
    },
  ].filter(isWorthNaming);
  return [...(waits.length > 0 ? waits : [steadyWork(work)]), ...others].sort((a, b) => b.costMs - a.costMs);
}
