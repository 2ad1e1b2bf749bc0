import { groupBy } from '../../core/group-by.js';
import type { EarlierAttempt, FileResult, Placement } from '../../core/results.js';
import { plural } from '../../core/text.js';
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

/** A bar for each part of a split attempt, and one for any other. */
function placed(bar: Omit<Bar, keyof Placement>, attempt: FileResult | EarlierAttempt): Bar[] {
  const { parts } = attempt;
  return (parts ?? [attempt]).map(({ pipeline, startMs, durationMs }, index) => {
    const status = parts ? `${bar.status}, part ${index + 1} of ${parts.length}` : bar.status;
    return { ...bar, status, pipeline, startMs, durationMs };
  });
}

function barsOf(file: FileResult): Bar[] {
  const earlier = file.earlier.flatMap((attempt) => {
    const { outcome, next, reason } = attempt;
    const status = `${outcomeLabel(outcome)}, ${FOLLOWED_BY[next]}`;
    return placed({ file, kind: next === 'repeat' ? outcome : 'replaced', status, reason }, attempt);
  });
  const remarks = [file.flaky && 'flaky', file.rerunAlone && 'rerun alone'].filter(Boolean);
  const status = [outcomeLabel(file.outcome), ...remarks, plural(file.tests.length, 'test')].join(', ');
  return [...earlier, ...placed({ file, kind: displayKind(file), status, reason: file.reason }, file)];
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
