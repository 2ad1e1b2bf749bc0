// How far a suite's files can be spread over processes and machines with their verdicts kept.
import type { Config } from '../../config/config.js';
import { projectPath } from '../../core/paths.js';
import type { ChunkSize, TestFile } from '../../core/test-file.js';
import type { RunFacts, Suite } from '../runner.js';
import type { MochaOptions } from './options.js';
import type { SharedFile } from './protocol.js';
import { findSharedFiles } from './shared-files.js';

/** How the files of one run affect each other. */
export interface CrossFile {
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
  crossFileOf(planned: readonly TestFile[]): CrossFile;
}

/** Makes `crossFileOf`, which reads the files only once. `kept` are the suite's files less its `exclude`. */
export function crossFileFinder(
  options: MochaOptions,
  leading: readonly string[],
  kept: readonly string[],
): MochaProject['crossFileOf'] {
  const rules = { ui: String(options.value('ui') ?? 'bdd'), delay: options.isOn('delay') };
  let cached: { readonly of: readonly string[]; readonly found: ReturnType<typeof findSharedFiles> } | undefined;
  return (planned) => {
    // Mocha's own parallel mode keeps files apart.
    if (options.isOn('parallel')) return { shared: leading };
    const inRun = new Set(planned.map((file) => file.absolutePath));
    const all = [...new Set([...leading, ...kept, ...inRun])];
    if (cached?.of.join() !== all.join()) cached = { of: all, found: findSharedFiles(all, rules) };
    const { shared, withRunHook, withOnly } = cached.found;
    // A `.only` in a file that was not asked for would leave nothing to run.
    const focused = withOnly.filter((file) => inRun.has(file));
    const wanted = new Set([...leading, ...shared, ...focused]);
    return { shared: all.filter((file) => wanted.has(file)), withRunHook, withOnly: focused[0] };
  };
}

/** Why all files must share a process, if so. A root `before` may take what only one can have, such as a port. */
export function whyOneProcess(
  { withRunHook }: CrossFile,
  chunkSize: ChunkSize,
  config: Pick<Config, 'root' | 'parallel'>,
): string | undefined {
  if (!withRunHook || config.parallel !== 'auto' || chunkSize !== 'auto') return undefined;
  return `${projectPath(config.root, withRunHook)} has a root "before" or "after" hook, which Mocha runs once for all files`;
}

export async function sharedFilesOf(
  { files }: MochaProject,
  { shared }: CrossFile,
  run: RunFacts,
): Promise<SharedFile[]> {
  const planned = new Set(run.files.map((file) => file.absolutePath));
  const unmet = await run.findUnmet(shared.filter((file) => !planned.has(file)));
  const roleOf = (file: string): SharedFile['role'] => {
    if (planned.has(file)) return 'planned';
    return files.includes(file) ? 'unplanned' : 'support';
  };
  return shared.filter((file) => !unmet.includes(file)).map((file) => ({ absolutePath: file, role: roleOf(file) }));
}
