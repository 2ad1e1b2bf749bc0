// Coverage's part in a run. Every run loads this file, so it imports the rest only when that is needed.
import type { RunContext } from '../../run/context.js';
import type { RunHooks } from '../../run/hooks.js';
import type { RunPlan } from '../../run/run-plan.js';

const mayHavePolicy = ({ suite, coveragePolicy }: RunPlan['suites'][0]): boolean =>
  !suite.job && Boolean(suite.coverageTools?.length || coveragePolicy);

/** Starts to measure if the user asks for coverage, or if the run stands in for a script that measures it. */
export async function coverageFor(run: RunContext, plan: RunPlan): Promise<RunContext['coverage']> {
  const { coverage, wholeScript } = run.config;
  if (!coverage && !(wholeScript && plan.suites.some(mayHavePolicy))) return undefined;
  return (await import('./coverage.js')).startCoverage(run.config, run, plan);
}

async function nameUnchecked(run: RunContext, plan: RunPlan): Promise<void> {
  const suites = plan.suites.filter(
    (each) => mayHavePolicy(each) && plan.files.some((file) => file.suite === each.suite.name),
  );
  if (suites.length === 0) return;
  const { hasLimits, scriptPolicies } = await import('./project/policies.js');
  try {
    const policies = await scriptPolicies(suites, run.config.root);
    for (const { tool } of policies.filter(hasLimits)) run.leaveOut(`the coverage thresholds of ${tool}`);
  } catch {
    // A run that measures nothing does not fail on a coverage config.
    run.leaveOut('the coverage of the test script, whose config has a fault');
  }
}

export function coverageHooks(run: RunContext): RunHooks {
  return {
    async prepare(plan) {
      run.coverage = await coverageFor(run, plan);
      if (!run.config.coverage && !run.config.wholeScript) await nameUnchecked(run, plan);
      return { env: run.coverage?.env };
    },
    accept: (artifacts, result) => run.coverage?.add(result?.path, artifacts),
    async conclude(_, files) {
      if (!run.coverage) return;
      const { text, problems } = await run.coverage.finish(files);
      if (text) run.emit({ type: 'text', text });
      run.problems.push(...problems);
    },
    close: async () => run.coverage?.close(),
  };
}
