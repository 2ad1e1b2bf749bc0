// How far a suite can be split with its verdicts kept.

import type { Config } from '../../config/config.js';
import { projectPath } from '../../core/paths.js';
import type { ChunkSize, TestFile } from '../../core/test-file.js';
import type { SharedFile } from '../../protocol/mocha.js';
import type { RunFacts, Suite } from '../adapter.js';
import type { MochaOptions } from './options.js';
import { findReach, type Reach } from './shared-files.js';
import { without } from './spec-files.js';

export interface MochaProject {
  readonly suite: Suite;
  readonly folder: string;
  readonly options: MochaOptions;
  /** From `--file`. */
  readonly leading: readonly string[];
  /** The test files, in Mocha's order. */
  readonly files: readonly string[];
}

export async function reachOf(project: MochaProject, planned: readonly TestFile[], root: string): Promise<Reach> {
  const { suite, options, leading, files } = project;
  // Mocha's own parallel mode keeps files apart.
  if (options.isOn('parallel')) return { shared: [] };
  const inRun = new Set(planned.map((file) => file.absolutePath));
  const all = new Set([...leading, ...(await without(files, suite.exclude, root)), ...inRun]);
  return findReach([...all], (file) => inRun.has(file), {
    ui: String(options.value('ui') ?? 'bdd'),
    delay: options.isOn('delay'),
  });
}

/** A root `before` may take what only one process can have, such as a port, so it is not repeated unasked. */
export function whyOneProcess({ withRunHook }: Reach, chunkSize: ChunkSize, config: Config): string | undefined {
  if (!withRunHook || config.parallel !== 'auto' || chunkSize !== 'auto') return undefined;
  return `${projectPath(config.root, withRunHook)} has a root "before" or "after" hook, which Mocha runs once for all files`;
}

/** Every machine loads the root hooks of the whole suite, but each sees only the `.only` of its own files. */
export function whyOneMachine({ withOnly }: Reach, root: string): string | undefined {
  return withOnly && `${projectPath(root, withOnly)} has a .only, which holds for all files.`;
}

export async function sharedFilesOf(
  { leading, files }: MochaProject,
  reach: Reach,
  run: RunFacts,
): Promise<SharedFile[]> {
  const planned = new Set(run.files.map((file) => file.absolutePath));
  const wanted = [...new Set([...leading, ...reach.shared])];
  const unmet = await run.findUnmet(wanted.filter((file) => !planned.has(file)));
  const roleOf = (file: string): SharedFile['role'] => {
    if (planned.has(file)) return 'planned';
    return files.includes(file) ? 'unplanned' : 'support';
  };
  return wanted.filter((file) => !unmet.includes(file)).map((file) => ({ absolutePath: file, role: roleOf(file) }));
}
