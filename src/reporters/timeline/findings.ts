import { formatDuration, plural } from '../../core/text.js';
import { type Bar, endOf, type Lane } from './lanes.js';

export interface Finding {
  readonly title: string;
  readonly text: string;
  /** How much of the run's time this finding accounts for. */
  readonly costMs: number;
}

/** How the pipelines were used, from the start of the first file to the end of the last. */
export interface Usage {
  readonly bars: readonly Bar[];
  readonly pipelines: number;
  readonly startMs: number;
  readonly endMs: number;
  readonly busyMs: number;
  readonly idleMs: number;
  readonly longest: Bar;
  /** A lower bound on the run's time, for any order of these files on these pipelines. */
  readonly boundMs: number;
}

/** A finding is shown when it accounts for this share of the run. */
const MIN_SHARE = 0.1;

export const percent = (part: number, whole: number): string => `${whole > 0 ? Math.round((100 * part) / whole) : 0}%`;

export function usageOf(lanes: readonly Lane[]): Usage | undefined {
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
  const edges = bars.flatMap((bar) => [bar.startMs, endOf(bar)].map((at) => ({ at, bar }))).sort((a, b) => a.at - b.at);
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

function longestFile({ longest, busyMs, pipelines }: Usage, runMs: number): Finding {
  const othersMs = (busyMs - longest.durationMs) / (pipelines - 1);
  return {
    title: 'One file sets the pace',
    text: `${longest.file.path} took ${formatDuration(longest.durationMs)}, ${percent(longest.durationMs, runMs)} of the run. More pipelines won't help; splitting it will.`,
    costMs: pipelines > 1 ? longest.durationMs - othersMs : 0,
  };
}

/** The time in which only one pipeline worked. The bar that another finding has `named` is left out, not to count twice. */
function singlePipelineTime({ bars, pipelines }: Usage, named: Bar | undefined): Finding {
  const alone = pipelines > 1 ? timesAlone(bars).filter(([bar]) => bar !== named) : [];
  const costMs = alone.reduce((sum, [, ms]) => sum + ms, 0);
  const [bar, ms = 0] = alone[0] ?? [];
  return {
    title: 'Pipelines waited',
    text: `For ${formatDuration(costMs)} only one pipeline was at work, longest on ${bar?.file.path} (${formatDuration(ms)}). A lock, a serial file or a long file that starts late does that.`,
    costMs,
  };
}

function repeatedAttempts({ bars, pipelines }: Usage): Finding {
  const lost = bars.filter((bar) => bar.kind === 'replaced');
  const lostMs = lost.reduce((sum, bar) => sum + bar.durationMs, 0);
  const text = `${plural(lost.length, 'attempt')} failed and had to be made again, which cost ${formatDuration(lostMs)}.`;
  return { title: 'Files ran more than once', text, costMs: lostMs / pipelines };
}

function overallUse({ startMs, endMs, busyMs, idleMs, pipelines }: Usage): Finding {
  const busy = percent(busyMs, busyMs + idleMs);
  if (idleMs >= busyMs / 4) {
    const text = `They ran files ${busy} of the time. The rest went to waiting for a lock, for pipelineSetup or for a process to end, or passed before a pipeline was added.`;
    return { title: 'Pipelines stood idle', text, costMs: idleMs / pipelines };
  }
  const costMs = endMs - startMs;
  if (pipelines === 1)
    return { title: 'There was one pipeline', text: 'Every file waited for the one before it.', costMs };
  const text = `They ran files ${busy} of the time. Only more cores, shards, shared processes or quicker tests will shorten this.`;
  return { title: 'The pipelines were kept busy', text, costMs };
}

/** Where the time of a run went, the largest share first. */
export function findings(usage: Usage, runMs: number): Finding[] {
  const isSignificant = ({ costMs }: Finding): boolean => costMs > MIN_SHARE * runMs;
  const [beforeMs, afterMs] = [usage.startMs, runMs - usage.endMs];
  const pace = longestFile(usage, runMs);
  const waits = [pace, singlePipelineTime(usage, isSignificant(pace) ? usage.longest : undefined)].filter(
    isSignificant,
  );
  const others = [
    repeatedAttempts(usage),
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
  ].filter(isSignificant);
  return [...(waits.length > 0 ? waits : [overallUse(usage)]), ...others].sort((a, b) => b.costMs - a.costMs);
}
