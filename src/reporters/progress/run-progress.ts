import type { RunEvent } from '../../core/events.js';
import { type FileResult, failsRun, type TestName } from '../../core/results.js';
import { countTests } from '../../core/summary.js';
import type { TestFile } from '../../core/test-file.js';

export interface RunningFile {
  readonly file: TestFile;
  readonly pipeline: number;
  readonly since: number;
  test?: TestName;
  isSlow?: boolean;
}

/** No time left is estimated before a run is this old, as its pace is still unknown. */
const WARM_UP_MS = 1000;

/** The running totals behind the bar. An event costs the same time, however many files the run has. */
export class RunProgress {
  readonly running = new Map<string, RunningFile>();
  readonly tests = { passed: 0, failed: 0, skipped: 0 };
  planned = 0;
  done = 0;
  hasFailure = false;
  /** When the first file started. */
  startedAt: number | undefined;
  /** The weight of a file that has no recorded duration: the mean of the others. */
  #usualWeight = 1;
  #weights = new Map<string, number>();
  #totalWeight = 0;
  #doneWeight = 0;
  #doneMs = 0;

  add(event: RunEvent, now: number): void {
    if (event.type === 'run-started') {
      this.#plan(event.files);
    } else if (event.type === 'file-started') {
      this.startedAt ??= now;
      this.running.set(event.file.id, { file: event.file, pipeline: event.pipeline, since: now });
    } else if (event.type === 'file-progress' || event.type === 'file-slow') {
      const running = this.running.get(event.file.id);
      if (running) running.test = event.running;
      if (running && event.type === 'file-slow') running.isSlow = true;
    } else if (event.type === 'file-requeued') {
      this.running.delete(event.file.id);
    } else if (event.type === 'file-finished') {
      this.#finish(event.result);
    } else if (event.type === 'file-revised') {
      this.#count(event.previous, -1);
      this.#count(event.result, 1);
    }
  }

  /** How much of the run is done, from 0 to 1, weighted by the files' expected durations. */
  get share(): number {
    return this.#totalWeight > 0 ? this.#doneWeight / this.#totalWeight : 0;
  }

  /** The time left at the pace so far, but no less than the longest running file still needs. */
  timeLeftMs(now: number): number | undefined {
    if (this.#doneMs === 0 || this.#doneWeight === 0 || now - (this.startedAt ?? now) < WARM_UP_MS) return undefined;
    const pace = this.#doneMs / this.#doneWeight;
    let [waitingMs, runningMs, longestMs] = [(this.#totalWeight - this.#doneWeight) * pace, 0, 0];
    for (const { file, since } of this.running.values()) {
      const expectedMs = this.#weightOf(file.id) * pace;
      const leftMs = Math.max(0, expectedMs - (now - since));
      waitingMs -= expectedMs;
      runningMs += leftMs;
      longestMs = Math.max(longestMs, leftMs);
    }
    const leftMs = Math.max(longestMs, (waitingMs + runningMs) / Math.max(1, this.running.size));
    // Only overdue files remain, and nobody knows when those end.
    return leftMs < 1 ? undefined : leftMs;
  }

  #plan(files: readonly TestFile[]): void {
    this.planned = files.length;
    this.#weights = new Map(files.flatMap(({ id, expectedMs }) => (expectedMs ? [[id, expectedMs]] : [])));
    const known = [...this.#weights.values()].reduce((sum, ms) => sum + ms, 0);
    this.#usualWeight = known / this.#weights.size || 1;
    this.#totalWeight = known + (files.length - this.#weights.size) * this.#usualWeight;
  }

  #weightOf(id: string): number {
    return this.#weights.get(id) ?? this.#usualWeight;
  }

  #finish(result: FileResult): void {
    this.running.delete(result.id);
    this.done++;
    this.#count(result, 1);
    if (result.cached || result.attempts === 0) {
      this.#totalWeight -= this.#weightOf(result.id);
    } else {
      this.#doneWeight += this.#weightOf(result.id);
      this.#doneMs += result.earlier.reduce((sum, attempt) => sum + attempt.durationMs, result.durationMs);
    }
  }

  #count(result: FileResult, sign: 1 | -1): void {
    const counts = countTests([result]);
    for (const outcome of ['passed', 'failed', 'skipped'] as const) this.tests[outcome] += sign * counts[outcome];
    this.hasFailure ||= failsRun(result);
  }
}
