import type { Listener, RunEvent } from '../../core/events.js';
import { type FileResult, unstartedResult } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { checkOutputs } from '../../plan/outputs.js';
import type { RunContext } from '../../run/context.js';
import { conclude } from '../../run/reports.js';
import { inContainer, isFiltered, startFailure } from './container.js';
import type { ContainerConfig } from './options.js';

/** Runs the tests in the project's container. Its events reach the listener as those of a run on this machine do. */
export async function runInContainer(run: RunContext, container: ContainerConfig): Promise<RunSummary> {
  const { config, rows, signal } = run;
  const { listener, argv, unaffected } = run.options;
  const results = new Map<string, FileResult>();
  const seen: { started?: RunEvent & { type: 'run-started' }; summary?: RunSummary } = {};
  const relay: Listener = (event) => {
    if (event.type === 'run-started') seen.started = event;
    if (event.type === 'file-finished' || event.type === 'file-revised') results.set(event.result.id, event.result);
    // The verdict waits until the reports are in place.
    if (event.type === 'run-finished') seen.summary = event.summary;
    else listener(event);
  };

  checkOutputs(config, rows);
  const task = { kind: 'run', options: { argv, unaffected } } as const;
  const end = await inContainer(config, container, task, {
    signal,
    rows,
    listener: relay,
    print: (line) => listener({ type: 'text', text: line }),
    keepsContainer: isFiltered(config) || argv?.[0] === 'watch',
  });
  if (end?.kind === 'lost' && !seen.started) throw startFailure(end);

  const unfinished = seen.summary ? [] : (seen.started?.files ?? []).filter(({ id }) => !results.has(id));
  for (const file of unfinished) {
    const result = unstartedResult(file, 'not-run', 'The container ended before this file did.');
    relay({ type: 'file-finished', result });
  }
  const problems = end ? [`The run in the container ended without a verdict. ${end.stderr}`.trim()] : [];
  const outcome = { ...run.outcome(), files: [...results.values()], problems, seed: undefined };
  if (!seen.summary) return conclude(run, outcome);
  listener({ type: 'run-finished', summary: seen.summary });
  return seen.summary;
}
