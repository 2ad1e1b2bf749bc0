import type { RunContext } from '../../run/context.js';
import type { RunPlan } from '../../run/run-plan.js';
import type { FileGroup } from './split.js';

/** The plan in the smallest parts that machines can share out, in queue order: single files, or a whole suite. */
export async function fileGroupsOf(run: RunContext, plan: RunPlan): Promise<FileGroup[]> {
  const wholeSuites = new Map<string, FileGroup>();
  for (const planned of plan.suites) {
    const { name } = planned.suite;
    const files = plan.files.filter(({ suite }) => suite === name);
    const why = files.length > 1 ? await planned.needEachOther?.(files) : undefined;
    if (!why) continue;
    run.notify('warning', `The ${files.length} files of the suite "${name}" stay on one machine: ${why}`);
    const ids = files.map(({ id }) => id);
    wholeSuites.set(name, ids);
  }
  return [...wholeSuites.values(), ...plan.files.filter(({ suite }) => !wholeSuites.has(suite)).map(({ id }) => [id])];
}
