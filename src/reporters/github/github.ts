import fs from 'node:fs';
import type { Env } from '../../core/command.js';
import type { Listener } from '../../core/events.js';
import { isInside } from '../../core/paths.js';
import type { RunSummary } from '../../core/summary.js';
import { messageOf } from '../../core/usage-error.js';
import { newResult } from '../failure/failed-tests.js';
import type { Printer } from '../terminal/printer.js';
import type { View } from '../view.js';
import { fileAnnotations, runAnnotations } from './annotations.js';
import { type Annotation, annotationCommand } from './commands.js';
import { jobSummary } from './job-summary.js';

/** Prints annotations as files finish, so that a cancelled job has them too, and writes the job summary at the end. */
export function github(printer: Printer, view: View, env: Env): Listener {
  const { root } = view;
  const { GITHUB_WORKSPACE: workspace, GITHUB_STEP_SUMMARY: summaryFile } = env;
  const folders = { root, workspace: workspace && isInside(workspace, root) ? workspace : root };
  const annotate = (annotations: readonly Annotation[]): void => printer.verbatim(annotations.map(annotationCommand));

  function addSummary(file: string, summary: RunSummary): void {
    try {
      fs.appendFileSync(file, jobSummary(summary, view));
    } catch (error) {
      annotate([{ level: 'warning', title: 'The job summary could not be written', message: messageOf(error) }]);
    }
  }

  return (event) => {
    const result = newResult(event);
    if (result) annotate(fileAnnotations(result, folders));
    if (event.type !== 'run-finished') return;
    annotate(runAnnotations(event.summary));
    if (summaryFile) addSummary(summaryFile, event.summary);
  };
}
