import type { FileTimes } from '../core/events.js';
import { isFailure } from '../core/results.js';
import { declaredTestTimes } from '../plan/split.js';
import { type HistoryUpdate, updateHistory } from '../storage/history.js';
import type { RunContext } from './context.js';

/** A shorter file is not worth splitting, so its tests' times are not stored. */
const MIN_PROFILED_MS = 500;

/** Follows a run, and gives the function that saves its durations and failures for the next one. */
export function recordHistory(run: RunContext): () => void {
  const chunks = new Map<string, HistoryUpdate['chunk']>();
  const times = new Map<string, FileTimes>();
  const partial = new Set<string>();
  run.listen((event) => {
    if (event.type === 'file-timed') times.set(event.file.id, event.times);
    if (event.type === 'run-started') for (const { id, selection } of event.files) if (selection) partial.add(id);
    if (event.type !== 'process-ended' || event.files.length < 2) return;
    const process = `${run.startedAt.toString(36)}-${event.pid.toString(36)}`;
    for (const [position, id] of event.files.entries()) chunks.set(id, { process, position });
  });

  return () => {
    const { root, filter, inOrder } = run.config;
    const updates = new Map<string, HistoryUpdate>();
    for (const {
      id,
      path,
      outcome,
      durationMs,
      cached,
      attempts,
      rerunAlone,
      tests,
      snapshots,
    } of run.results.values()) {
      if (outcome === 'not-run') continue;
      // Some of a file's tests say nothing of how long all take, nor that all pass.
      const isWhole = filter === undefined && !partial.has(id);
      const isTimed = isWhole && attempts > 0 && !cached;
      const { startupMs = 0, sleptMs = 0, cpuMs } = times.get(id) ?? {};
      const isProfiled = isTimed && durationMs >= MIN_PROFILED_MS && outcome === 'passed';
      updates.set(id, {
        path,
        durationMs: isTimed ? Math.round(durationMs) : undefined,
        sleeps: isTimed ? sleptMs > durationMs / 2 : undefined,
        cpuMs,
        profile: isProfiled
          ? { startupMs: Math.round(startupMs), sleptMs, testMs: declaredTestTimes(tests) }
          : undefined,
        hasObsoleteSnapshots: isTimed ? Boolean(snapshots?.obsolete) : undefined,
        failed: isFailure(outcome) || (isWhole ? false : undefined),
        isolate: rerunAlone && outcome === 'passed',
        chunk: chunks.get(id),
      });
    }
    try {
      if (!inOrder) updateHistory(root, updates);
    } catch {
      // A checkout that can't be written runs just as well, in the order of size.
    }
  };
}
