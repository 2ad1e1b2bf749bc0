import type { RunContext } from '../../run/context.js';
import type { RunHooks } from '../../run/hooks.js';
import type { Recording } from './recording.js';

export function cacheHooks(run: RunContext): RunHooks {
  const { changed, failed } = run.config;
  let recording: Recording | undefined;
  return {
    async narrow(plan) {
      if (!changed && !failed && !run.options.unaffected) return plan;
      const narrowed = await (await import('./narrowing.js')).narrowPlan(run, plan);
      return changed || failed ? { ...narrowed, isPartial: true } : narrowed;
    },
    async prepare(plan) {
      recording = new (await import('./recording.js')).Recording(run, plan);
      return { probes: { inputs: recording.depth } };
    },
    beforeFiles: async () => recording?.replay(run.coverage),
    accept: (artifacts, result) => recording?.accept(artifacts, result),
    afterFiles: async () => recording?.store(),
  };
}
