// What a project can ask of Vitest that paralane does not do.
import path from 'node:path';
import { type Config, type Specification, TYPECHECK_POOL } from './api.js';

/** The pools whose files paralane runs, all as under `forks`. */
const KNOWN_POOLS = ['forks', 'threads', 'vmForks', 'vmThreads', TYPECHECK_POOL];

/** Why one of these files can't run in paralane's processes, and what to do instead. */
export function unknownPool(specifications: readonly Specification[]): { reason: string; hint: string } | undefined {
  const found = specifications.find(({ pool }) => !KNOWN_POOLS.includes(pool));
  if (!found) return undefined;
  const { pool, project, moduleId } = found;
  const what = pool === 'browser' ? 'browser mode' : `the pool "${pool}"`;
  return {
    reason: `${path.relative('.', moduleId)} needs ${what}, which paralane can't run.`,
    hint: project.name ? `Leave its project out with: -- --project='!${project.name}'` : 'Use Vitest itself.',
  };
}

/** The settings that can change Vitest's verdict and have no effect here. `projects` are those that have files. */
export function ignoredSettings(root: Config, projects: readonly Config[]): string[] {
  const { sequencer } = root.sequence;
  const ignored = {
    'sequence.groupOrder': new Set(projects.map(({ sequence }) => sequence.groupOrder ?? 0)).size > 1,
    'sequence.sequencer': sequencer !== undefined && !/^(Base|Random)Sequencer$/.test(sequencer.name),
    'experimental.importDurations.failOnDanger': root.experimental?.importDurations?.failOnDanger,
  };
  return Object.entries(ignored).flatMap(([name, isSet]) => (isSet ? `Vitest's ${name}` : []));
}
