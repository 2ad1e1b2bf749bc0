import { loadConfig } from '#src/cli/registry.js';
import { findUnmet } from '#src/features/requirements/unmet.js';
import { makePlan } from '#src/plan/plan.js';

/** Plans a sandbox without a runner. `suites` leads from a suite's name to its `files` and its other settings. */
export async function planIn(box, suites, { cwd = '.', history = {}, ...options } = {}) {
  const discovered = Object.entries(suites).map(([name, { files, discovery, ...suite }]) => ({
    suite: { name, runner: 'node', include: [], exclude: [], env: {}, passThrough: [], ...suite },
    discovery: {
      files: files.map((file) => ({ absolutePath: box.path(file.path ?? file), suites: file.suites })),
      accepts: (file) => file.endsWith('.js'),
      ...discovery,
    },
  }));
  const config = await loadConfig(options, box.path(cwd));
  const plan = await makePlan(config, discovered, new Map(Object.entries(history)));
  return { ...plan, unmet: await findUnmet(config, plan.requiring), ids: plan.files.map((file) => file.id) };
}
