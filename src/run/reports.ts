import type { Config } from '../config/config.js';
import { type RunSummary, summarize } from '../core/summary.js';
import { messageOf } from '../core/usage-error.js';
import { writeAtomically } from '../storage/atomic-write.js';

const REPORTS = {
  junit: async (summary: RunSummary) => (await import('../reporters/junit.js')).junitReport(summary),
  timeline: async (summary: RunSummary) => (await import('../reporters/timeline.js')).timelinePage(summary),
  // Last, so that it knows of any other report that could not be written.
  json: async (summary: RunSummary) =>
    `${JSON.stringify((await import('../reporters/json.js')).jsonReport(summary), null, 2)}\n`,
};

/** Gives the verdict and writes it to the report files. One that can't be written fails the run. */
export async function conclude(config: Config, run: Omit<RunSummary, 'exitCode' | 'counts'>): Promise<RunSummary> {
  let summary = summarize(run, config);
  const problems = [...run.problems];
  for (const [name, render] of Object.entries(REPORTS)) {
    const file = config[name as keyof typeof REPORTS];
    try {
      if (file) writeAtomically(file, await render(summary));
    } catch (error) {
      problems.push(`The ${name} report could not be written: ${messageOf(error)}.`);
      summary = summarize({ ...run, problems }, config);
    }
  }
  return summary;
}
