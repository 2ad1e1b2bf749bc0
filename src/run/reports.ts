import { STDOUT } from '../config/values.js';
import { type RunSummary, summarize } from '../core/summary.js';
import { messageOf } from '../core/usage-error.js';
import { writeAtomically } from '../storage/atomic-write.js';
import type { RunContext } from './context.js';

type Render = (summary: RunSummary, run: RunContext) => Promise<string>;

/** By the key of the option that names the file. */
const REPORTS = {
  junit: async (summary) => (await import('../reporters/junit.js')).junitReport(summary),
  timeline: async (summary) => (await import('../reporters/timeline.js')).timelinePage(summary),
  htmlReport: async (summary, { config }) => (await import('../reporters/html/page.js')).reportPage(summary, config),
  // Last, so that it knows of any other report that could not be written.
  json: async (summary) => `${JSON.stringify((await import('../reporters/json.js')).jsonReport(summary), null, 2)}\n`,
} satisfies Record<string, Render>;

export function writeReport(file: string, text: string): void {
  if (file === STDOUT) process.stdout.write(text);
  else writeAtomically(file, text);
}

/** Opens the reports that follow a run as it happens. */
export async function openReports(run: RunContext): Promise<void> {
  if (run.config.events || run.config.reporterModule) await (await import('./event-outputs.js')).openEventOutputs(run);
}

/** Gives the verdict, writes it to the reports, and announces it. A report that can't be written fails the run. */
export async function conclude(run: RunContext, outcome: Omit<RunSummary, 'exitCode' | 'counts'>): Promise<RunSummary> {
  const { config } = run;
  let summary = summarize(outcome, config);
  const problems = [...outcome.problems];
  const failFor = (problem: string | undefined): void => {
    if (!problem) return;
    problems.push(problem);
    summary = summarize({ ...outcome, problems }, config);
  };
  failFor(await run.finishReporter?.(summary));
  for (const [name, render] of Object.entries<Render>(REPORTS)) {
    const file = config[name as keyof typeof REPORTS];
    try {
      if (file) writeReport(file, await render(summary, run));
    } catch (error) {
      failFor(`The ${name.replace('Report', '')} report could not be written: ${messageOf(error)}.`);
    }
  }
  failFor(run.finishEvents?.(summary));
  run.emit({ type: 'run-finished', summary });
  return summary;
}
