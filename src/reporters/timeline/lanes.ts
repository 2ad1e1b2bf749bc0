import type { FileResult } from '../../core/results.js';
import { plural } from '../../core/text.js';
import { outcomeWords } from '../recap/verdict.js';
import { kindOf, type LOOKS } from '../view.js';

/** One try at a file. */
export interface Bar {
  readonly file: FileResult;
  readonly kind: keyof typeof LOOKS | 'replaced';
  /** How it ended, in words. */
  readonly status: string;
  readonly reason?: string;
  readonly pipeline: number;
  readonly startMs: number;
  readonly durationMs: number;
}

export interface Lane {
  readonly pipeline: number;
  /** In order of their start. */
  readonly bars: readonly Bar[];
  readonly busyMs: number;
}

const FOLLOWED_BY = { retry: 'then retried', 'rerun-alone': 'then rerun alone', repeat: 'one of its repeats' };

export const endOf = (bar: Bar): number => bar.startMs + bar.durationMs;

function barsOf(file: FileResult): Bar[] {
  const earlier = file.earlier.map(({ outcome, next, reason, pipeline, startMs, durationMs }): Bar => {
    const status = `${outcomeWords(outcome)}, ${FOLLOWED_BY[next]}`;
    return { file, kind: next === 'repeat' ? outcome : 'replaced', status, reason, pipeline, startMs, durationMs };
  });
  const { outcome, reason, pipeline, startMs, durationMs } = file;
  const words = [
    outcomeWords(outcome),
    file.flaky && 'flaky',
    file.rerunAlone && 'rerun alone',
    plural(file.tests.length, 'test'),
  ];
  return [
    ...earlier,
    { file, kind: kindOf(file), status: words.filter(Boolean).join(', '), reason, pipeline, startMs, durationMs },
  ];
}

export function lanesOf(files: readonly FileResult[]): Lane[] {
  const lanes = new Map<number, Bar[]>();
  for (const bar of files.filter((file) => !file.cached).flatMap(barsOf)) {
    if (bar.pipeline > 0 && !lanes.get(bar.pipeline)?.push(bar)) lanes.set(bar.pipeline, [bar]);
  }
  return [...lanes]
    .sort(([a], [b]) => a - b)
    .map(([pipeline, bars]) => ({
      pipeline,
      bars: bars.sort((a, b) => a.startMs - b.startMs),
      busyMs: bars.reduce((sum, bar) => sum + bar.durationMs, 0),
    }));
}
