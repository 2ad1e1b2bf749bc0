import type { Listener, RunEvent } from '../../core/events.js';
import { type FileResult, unstartedResult } from '../../core/results.js';
import type { Interruption, RunSummary } from '../../core/summary.js';
import { checkOutputs } from '../../plan/outputs.js';
import type { RunContext } from '../../run/context.js';
import { conclude } from '../../run/reports.js';
import { inContainer, isFiltered, startFailure } from './container.js';
import type { ContainerConfig } from './options.js';

/** Runs the tests in the project's container. Its events reach the listener as those of a run on this machine do. */
export async function runInContainer(
  { config, rows, options, signal, startedAt, epoch }: RunContext,
  container: ContainerConfig,
): Promise<RunSummary> {
  const { listener, argv, unaffected } = options;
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
  const end = await inContainer(
    config,
    container,
    { kind: 'run', options: { argv, unaffected } },
    {
      signal,
      listener: relay,
      print: (line) => listener({ type: 'text', text: line }),
      keepsContainer: isFiltered(config) || argv?.[0] === 'watch',
    },
  );
  if (end?.kind === 'lost' && !seen.started) throw startFailure(end);

  const unfinished = seen.summary ? [] : (seen.started?.files ?? []).filter(({ id }) => !results.has(id));
  for (const file of unfinished) {
    relay({
      type: 'file-finished',
      result: unstartedResult(file, 'not-run', 'The container ended before this file did.'),
    });
  }
  const summary =
    seen.summary ??
    (await conclude(config, {
      files: [...results.values()],
      problems: end ? [`The run in the container ended without a verdict. ${end.stderr}`.trim()] : [],
      hints: [],
      interrupted: signal.aborted
        ? typeof signal.reason === 'string'
          ? (signal.reason as Interruption)
          : 'SIGINT'
        : undefined,
      startedAt,
      durationMs: performance.now() - epoch,
    }));
  listener({ type: 'run-finished', summary });
  return summary;
}
