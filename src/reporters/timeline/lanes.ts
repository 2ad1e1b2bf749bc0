import type { FileResult } from '../../core/results.js';
import { kindOf, type LOOKS } from '../view.js';

/** One try at a file. */
export interface Bar {
  readonly file: FileResult;
  readonly kind: keyof typeof LOOKS | 'replaced';
  readonly remark?: string;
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

export function lanesOf(files: readonly FileResult[]): Lane[] {
  const lanes = new Map<number, Bar[]>();
  const add = (pipeline: number, bar: Bar): void => {
    if (pipeline > 0 && !lanes.get(pipeline)?.push(bar)) lanes.set(pipeline, [bar]);
  };
  for (const file of files.filter(({ cached }) => !cached)) {
    add(file.pipeline, {
      file,
      kind: kindOf(file),
      remark: file.reason,
      startMs: file.startMs,
      durationMs: file.durationMs,
    });
    for (const { pipeline, outcome, next, startMs, durationMs } of file.earlier) {
      const kind = next === 'repeat' ? outcome : 'replaced';
      add(pipeline, { file, kind, remark: `${outcome}, ${FOLLOWED_BY[next]}`, startMs, durationMs });
    }
  }
  return [...lanes]
    .sort(([a], [b]) => a - b)
    .map(([pipeline, bars]) => ({
      pipeline,
      bars: bars.sort((a, b) => a.startMs - b.startMs),
      busyMs: bars.reduce((sum, bar) => sum + bar.durationMs, 0),
    }));
}
