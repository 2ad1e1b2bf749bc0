import type { Config } from '../config/config.js';
import type { FileTimes } from '../core/events.js';
import { isFailure } from '../core/results.js';
import { failureKey } from '../engine/job.js';
import { declaredTestTimes } from '../plan/split.js';
import { runnerNamed } from '../runners/registry.js';
import { splitTestFilters } from '../runners/test-filters.js';
import { type HistoryUpdate, updateHistory } from '../storage/history.js';
import type { RunContext } from './context.js';
import type { PlannedSuite, RunPlan } from './run-plan.js';

/** A shorter file is not worth splitting, so its tests' times are not stored. */
const MIN_PROFILED_MS = 500;

/** Whether the caller has chosen among the tests of a suite's files. The config's own filters are the project's usual run. */
function isFiltered({ suite, extraSettings = '' }: PlannedSuite, { called }: Pick<Config, 'called'>): boolean {
  const { filters } = splitTestFilters([...extraSettings.split(/\s+/), ...called.passThrough]);
  return filters.length > 0 || (called.groups.length > 0 && runnerNamed(suite.runner).hasOwnGroups === true);
}

/** Follows a run, and gives the function that saves its durations and failures for the next one. */
export function recordHistory(run: RunContext): (plan?: RunPlan) => void {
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

  return (plan) => {
    const filtered = new Set(
      plan?.suites.filter((each) => isFiltered(each, run.config)).map(({ suite }) => suite.name),
    );
    const { root, filter, inOrder } = run.config;
    const updates = new Map<string, HistoryUpdate>();
    const knownFailures = new Map(plan?.files.map(({ id, knownFailure }) => [id, knownFailure]));
    for (const result of run.results.values()) {
      const { id, path, suite, outcome, durationMs, cached, attempts, rerunAlone, tests, snapshots } = result;
      if (outcome === 'not-run') continue;
      // Some of a file's tests say nothing of how long all take, nor that all pass.
      const isWhole = filter === undefined && !partial.has(id) && !filtered.has(suite);
      const isTimed = isWhole && attempts > 0 && !cached;
      const { startupMs = 0, windDownMs = 0, sleptMs = 0, cpuMs } = times.get(id) ?? {};
      const isProfiled = isTimed && durationMs >= MIN_PROFILED_MS && outcome === 'passed';
      const failure = failureKey(result);
      updates.set(id, {
        path,
        durationMs: isTimed ? Math.round(durationMs) : undefined,
        sleeps: isTimed ? sleptMs > durationMs / 2 : undefined,
        cpuMs,
        profile: isProfiled
          ? { startupMs: Math.round(startupMs + windDownMs), sleptMs, testMs: declaredTestTimes(tests) }
          : undefined,
        hasObsoleteSnapshots: isTimed ? Boolean(snapshots?.obsolete) : undefined,
        failed: isFailure(outcome) || (isWhole ? false : undefined),
        knownFailure: rerunAlone || failure === knownFailures.get(id) ? failure : undefined,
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
