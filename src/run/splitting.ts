import fs from 'node:fs';
import type { Config } from '../config/config.js';
import type { PipelineCount } from '../core/events.js';
import type { TestFile } from '../core/test-file.js';
import { decodeText } from '../core/text.js';
import { planParts } from '../plan/split.js';
import { runnerNamed } from '../runners/registry.js';
import type { PlannedSuite } from './run-plan.js';

/** A false match only keeps a file whole. */
const FOCUS = /\.\s*only\b|\bonly\s*:\s*true|\bf(?:it|describe)\s*[(.]/;

/** Gives `parts` to the files that `--split` or their pragma asks for, where their suite can run them so. */
export function withParts(
  files: readonly TestFile[],
  suites: readonly PlannedSuite[],
  pipelines: PipelineCount,
  { split, filter, inOrder, updateSnapshots }: Pick<Config, 'split' | 'filter' | 'inOrder' | 'updateSnapshots'>,
): readonly TestFile[] {
  // Under a name filter, a file's last times say nothing of what is left of it.
  if (inOrder || updateSnapshots || filter !== undefined || !(split || files.some((file) => file.split))) return files;
  const able = suites.filter(
    ({ suite, keepsFilesWhole }) => runnerNamed(suite.runner).selectsTests && !keepsFilesWhole,
  );
  const canSplit = ({ suite: name, absolutePath }: TestFile): boolean =>
    able.some(({ suite }) => suite.name === name) && !FOCUS.test(decodeText(fs.readFileSync(absolutePath)));
  return planParts(files, split, pipelines, canSplit);
}
