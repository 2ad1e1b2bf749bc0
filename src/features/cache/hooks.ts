import type { RunContext } from '../../run/context.js';
import type { RunHooks } from '../../run/hooks.js';
import type { Reuse } from './recording.js';

export function cacheHooks(run: RunContext): RunHooks {
  const { changed, failed } = run.config;
  let reuse: Reuse | undefined;
  return {
    async narrow(plan) {
      if (!changed && !failed && !run.options.unaffected) return plan;
      const narrowed = await (await import('./narrowing.js')).narrowPlan(run, plan);
      return changed || failed ? { ...narrowed, isPartial: true } : narrowed;
    },
    async prepare(plan) {
      reuse = new (await import('./recording.js')).Reuse(run, plan);
      return { probes: { inputs: reuse.depth } };
    },
    beforeFiles: async () => reuse?.replay(run.coverage),
    accept: (artifacts, result) => reuse?.accept(artifacts, result),
    afterFiles: async () => reuse?.store(),
  };
}
