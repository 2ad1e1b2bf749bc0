import { loadConfig } from '#src/config/load.js';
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
  const plan = await makePlan(await loadConfig(options, box.path(cwd)), discovered, new Map(Object.entries(history)));
  return { ...plan, ids: plan.files.map((file) => file.id) };
}
