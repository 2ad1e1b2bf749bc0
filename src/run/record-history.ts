import { isFailure } from '../core/results.js';
import { type HistoryUpdate, updateHistory } from '../storage/history.js';
import type { RunContext } from './context.js';

/** Follows a run, and gives the function that saves its durations and failures for the next one. */
export function recordHistory(run: RunContext): () => void {
  const chunks = new Map<string, HistoryUpdate['chunk']>();
  const sleepers = new Set<string>();
  run.listen((event) => {
    if (event.type === 'file-slept') sleepers.add(event.file.id);
    if (event.type !== 'process-ended' || event.files.length < 2) return;
    const process = `${run.startedAt.toString(36)}-${event.pid.toString(36)}`;
    for (const [position, id] of event.files.entries()) chunks.set(id, { process, position });
  });

  return () => {
    const { root, filter, inOrder } = run.config;
    const updates = new Map<string, HistoryUpdate>();
    for (const { id, path, outcome, durationMs, cached, attempts, rerunAlone } of run.results.values()) {
      if (outcome === 'not-run') continue;
      // A part of a file says nothing of how long the whole takes, nor that the whole passes.
      const isWhole = filter === undefined;
      const isTimed = isWhole && attempts > 0 && !cached;
      updates.set(id, {
        path,
        durationMs: isTimed ? Math.round(durationMs) : undefined,
        sleeps: isTimed ? sleepers.has(id) : undefined,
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
