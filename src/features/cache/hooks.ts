import type { RunContext } from '../../run/context.js';
import type { RunHooks } from '../../run/hooks.js';
import { ensureStateFolder } from '../../storage/state-folder.js';
import { Digests } from './digests.js';
import { inputDepth } from './protocol.js';
import { Recording, unlessUnwritable } from './recording.js';
import { SuiteOpener } from './suite-opener.js';

export function cacheHooks(run: RunContext): RunHooks {
  const { root, changed, failed, cache } = run.config;
  const inputs = inputDepth(run.config);
  // Were the folder made during the run, the root would count as changed for any test or transformer that lists it.
  if (cache) unlessUnwritable(() => ensureStateFolder(root));
  const digests = new Digests(root);
  const opener = new SuiteOpener(run, digests);
  let recording: Recording | undefined;
  return {
    open: inputs && ((suite, context, adapter) => opener.open(suite, context, adapter)),
    async narrow(plan) {
      if (!changed && !failed && !run.options.unaffected) return plan;
      const narrowed = await (await import('./narrowing.js')).narrowPlan(run, plan);
      return changed || failed ? { ...narrowed, isPartial: true } : narrowed;
    },
    async prepare(plan) {
      recording = inputs && new Recording(run, plan, opener);
      // Only watch mode starts processes ahead, or names the files that no edit affects.
      const isWatching = Boolean(run.options.spares ?? run.options.unaffected);
      return { probes: { inputs, wantsFullInputs: Boolean(cache || changed || isWatching) } };
    },
    beforeFiles: async () => recording?.replay(run.coverage),
    accept: (artifacts, result) => recording?.accept(artifacts, result),
    afterFiles: async () => recording?.store(),
  };
}
