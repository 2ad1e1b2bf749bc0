import type { FileResult } from '../../core/results.js';
import { plural } from '../../core/text.js';
import { groupBy } from '../group-by.js';
import { outcomeLabel } from '../recap/verdict.js';
import { displayKind, type OUTCOME_STYLES } from '../view.js';

/** One attempt at a file. */
export interface Bar {
  readonly file: FileResult;
  readonly kind: keyof typeof OUTCOME_STYLES | 'replaced';
  /** How the attempt ended, as the page shows it. */
  readonly status: string;
  readonly reason?: string;
  readonly pipeline: number;
  readonly startMs: number;
  readonly durationMs: number;
}

export interface Lane {
  readonly pipeline: number;
  /** The pipeline's attempts, in order of their start. */
  readonly bars: readonly Bar[];
  readonly busyMs: number;
}

const FOLLOWED_BY = { retry: 'then retried', 'rerun-alone': 'then rerun alone', repeat: 'one of its repeats' };

export const endOf = (bar: Bar): number => bar.startMs + bar.durationMs;

function barsOf(file: FileResult): Bar[] {
  const earlier = file.earlier.map(({ outcome, next, reason, pipeline, startMs, durationMs }): Bar => {
    const status = `${outcomeLabel(outcome)}, ${FOLLOWED_BY[next]}`;
    return { file, kind: next === 'repeat' ? outcome : 'replaced', status, reason, pipeline, startMs, durationMs };
  });
  const { outcome, reason, pipeline, startMs, durationMs } = file;
  const remarks = [file.flaky && 'flaky', file.rerunAlone && 'rerun alone'].filter(Boolean);
  const status = [outcomeLabel(outcome), ...remarks, plural(file.tests.length, 'test')].join(', ');
  return [...earlier, { file, kind: displayKind(file), status, reason, pipeline, startMs, durationMs }];
}

export function lanesOf(files: readonly FileResult[]): Lane[] {
  const all = files.filter((file) => !file.cached).flatMap(barsOf);
  return [...groupBy(all, (bar) => bar.pipeline)]
    .filter(([pipeline]) => pipeline > 0)
    .sort(([a], [b]) => a - b)
    .map(([pipeline, bars]) => ({
      pipeline,
      bars: bars.sort((a, b) => a.startMs - b.startMs),
      busyMs: bars.reduce((sum, bar) => sum + bar.durationMs, 0),
    }));
}
