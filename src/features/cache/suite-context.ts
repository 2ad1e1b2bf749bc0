import type { Config } from '../../config/config.js';
import type { TestFile } from '../../core/test-file.js';
import type { PlannedSuite, RunPlan } from '../../run/run-plan.js';
import { commonFiles, narrowingOf, outlineOf } from './settings-key.js';

/** What the records of a suite's files have in common. */
export interface SuiteFacts {
  readonly planned: PlannedSuite;
  readonly files: readonly TestFile[];
  /** Absolute paths. */
  readonly common: readonly string[];
  readonly outline: string;
  readonly narrowing: string;
}

/** For each suite that has files in the plan. */
export function suiteFacts(config: Config, plan: RunPlan): SuiteFacts[] {
  return plan.suites.flatMap((planned) => {
    const { suite } = planned;
    const files = plan.files.filter((file) => file.suite === suite.name);
    if (files.length === 0) return [];
    const common = [...commonFiles(config, suite), ...(planned.commonFiles?.(files) ?? [])];
    return { planned, files, common, outline: outlineOf(config, suite, common), narrowing: narrowingOf(config, suite) };
  });
}

/** Why the files of a suite must all run if one does, as with Mocha's `.only`. */
export async function tieOf({ planned, files }: SuiteFacts): Promise<string | undefined> {
  return files.length > 1 ? planned.needEachOther?.(files) : undefined;
}
