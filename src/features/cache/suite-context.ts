import path from 'node:path';
import type { Config } from '../../config/config.js';
import { globMatcher } from '../../config/globs.js';
import type { TestFile } from '../../core/test-file.js';
import type { PlannedSuite, RunPlan } from '../../run/run-plan.js';
import { readTree } from './file-tree.js';
import { commonFiles, loadSettingsHash, testFilterHash } from './settings-key.js';

/** What the records of a suite's files have in common. */
export interface SuiteContext {
  readonly planned: PlannedSuite;
  readonly files: readonly TestFile[];
  /** The absolute paths of the files that every test file of the suite depends on. */
  readonly common: readonly string[];
  readonly outline: string;
  readonly narrowing: string;
}

function triggerFiles(root: string, { suite, triggers = [] }: PlannedSuite): string[] {
  if (triggers.length === 0) return [];
  const folder = path.join(root, suite.cwd ?? '');
  const matches = globMatcher(triggers, folder);
  return readTree(folder).files.flatMap((name) => (matches(name) ? path.join(folder, name) : []));
}

/** The context of each suite that has files in the plan. */
export function suiteContexts(config: Config, plan: RunPlan): SuiteContext[] {
  return plan.suites.flatMap((planned) => {
    const { suite } = planned;
    const files = plan.files.filter((file) => file.suite === suite.name);
    if (files.length === 0) return [];
    const named = [commonFiles(config, suite), planned.commonFiles?.(files) ?? [], triggerFiles(config.root, planned)];
    const common = [...new Set(named.flat())];
    return {
      planned,
      files,
      common,
      outline: loadSettingsHash(config, suite, common, planned.extraSettings),
      narrowing: testFilterHash(config, suite),
    };
  });
}

/** Whether a step of the script runs after planning and before this suite, and so may yet rebuild its files' inputs. */
export const awaitsStep = ({ planned }: SuiteContext): boolean => planned.phase > 1;

/** Why the files of a suite must all run if one does, as with Mocha's `.only`. */
export async function whyInseparable({ planned, files }: SuiteContext): Promise<string | undefined> {
  return files.length > 1 ? planned.needEachOther?.(files) : undefined;
}
