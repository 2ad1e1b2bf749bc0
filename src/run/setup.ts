import { EnvVariables } from '../core/env-variables.js';
import { asProblem, runShellStep } from '../engine/shell-step.js';
import type { RunContext } from './context.js';
import { pipelineCountFor } from './pipeline-count.js';

/**
 * Does `work` between the config's `setup` and `teardown`. The setup comes before discovery, since it may build
 * the tests. The teardown follows a failed setup too, which may have done half its job.
 * Where one of the script's first tasks fails, `work` is not done.
 */
export async function withSetup<Value>(run: RunContext, work: () => Promise<Value>): Promise<Value | undefined> {
  const { config, scope } = run;
  const step = async (name: 'setup' | 'teardown', signal?: AbortSignal): Promise<void> => {
    const line = config[name];
    if (!line) return;
    const env = { [EnvVariables.PIPELINE_COUNT]: String(pipelineCountFor(config).most) };
    await runShellStep(scope, { name, line, cwd: config.root, env, timeoutMs: config.timeoutMs, signal });
  };
  try {
    await step('setup', run.signal);
    return (await run.tasks.runBefore(1)) ? await work() : undefined;
  } finally {
    await step('teardown').catch((error) => run.problems.push(asProblem(error)));
  }
}
