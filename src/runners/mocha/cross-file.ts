// How far a suite can be split with its verdicts kept.

import type { Config } from '../../config/config.js';
import { projectPath } from '../../core/paths.js';
import type { ChunkSize, TestFile } from '../../core/test-file.js';
import type { RunFacts, Suite } from '../runner.js';
import type { MochaOptions } from './options.js';
import type { SharedFile } from './protocol.js';
import { findReach } from './shared-files.js';

/** How the files of one run reach into each other. */
export interface Reach {
  /** What every process must load, in Mocha's order. */
  readonly shared: readonly string[];
  readonly withRunHook?: string;
  readonly withOnly?: string;
}

export interface MochaProject {
  readonly suite: Suite;
  readonly folder: string;
  readonly options: MochaOptions;
  /** The test files, in Mocha's order. */
  readonly files: readonly string[];
  reachOf(planned: readonly TestFile[]): Reach;
}

/** `kept` are the suite's files less its `exclude`. A run asks several times, and the text is read once. */
export function reachFinder(
  options: MochaOptions,
  leading: readonly string[],
  kept: readonly string[],
): MochaProject['reachOf'] {
  const rules = { ui: String(options.value('ui') ?? 'bdd'), delay: options.isOn('delay') };
  let known: { readonly of: readonly string[]; readonly reach: ReturnType<typeof findReach> } | undefined;
  return (planned) => {
    // Mocha's own parallel mode keeps files apart.
    if (options.isOn('parallel')) return { shared: leading };
    const inRun = new Set(planned.map((file) => file.absolutePath));
    const all = [...new Set([...leading, ...kept, ...inRun])];
    if (known?.of.join() !== all.join()) known = { of: all, reach: findReach(all, rules) };
    const { shared, withRunHook, withOnly } = known.reach;
    // A `.only` in a file that was not asked for would leave nothing to run.
    const focused = withOnly.filter((file) => inRun.has(file));
    const wanted = new Set([...leading, ...shared, ...focused]);
    return { shared: all.filter((file) => wanted.has(file)), withRunHook, withOnly: focused[0] };
  };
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

export async function sharedFilesOf({ files }: MochaProject, { shared }: Reach, run: RunFacts): Promise<SharedFile[]> {
  const planned = new Set(run.files.map((file) => file.absolutePath));
  const unmet = await run.findUnmet(shared.filter((file) => !planned.has(file)));
  const roleOf = (file: string): SharedFile['role'] => {
    if (planned.has(file)) return 'planned';
    return files.includes(file) ? 'unplanned' : 'support';
  };
  return shared.filter((file) => !unmet.includes(file)).map((file) => ({ absolutePath: file, role: roleOf(file) }));
}
