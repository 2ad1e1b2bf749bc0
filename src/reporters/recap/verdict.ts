import { type FileOutcome, isFailure } from '../../core/results.js';
import type { Counts, RunSummary } from '../../core/summary.js';
import { plural } from '../../core/text.js';

const OUTCOMES: readonly FileOutcome[] = ['passed', 'failed', 'crashed', 'timed-out', 'skipped', 'not-run'];
const PASS_LABELS = { flaky: 'flaky', rerunAlone: 'only alone', cached: 'cached' };

export const outcomeLabel = (outcome: FileOutcome): string => outcome.replace('-', ' ');

/** The files by outcome, such as `10 passed (1 flaky), 2 crashed`. */
export function fileCounts({ files }: RunSummary): string {
  const parts = OUTCOMES.flatMap((outcome) => {
    const matching = files.filter((file) => file.outcome === outcome);
    if (matching.length === 0) return [];
    const remarks = (outcome === 'passed' ? (['flaky', 'rerunAlone', 'cached'] as const) : []).flatMap((kind) => {
      const count = matching.filter((file) => file[kind]).length;
      return count > 0 ? `${count} ${PASS_LABELS[kind]}` : [];
    });
    const quarantined = isFailure(outcome) ? matching.filter((file) => file.quarantined).length : 0;
    if (quarantined > 0) remarks.push(`${quarantined} quarantined`);
    return `${matching.length} ${outcomeLabel(outcome)}${remarks.length > 0 ? ` (${remarks.join(', ')})` : ''}`;
  });
  return parts.join(', ') || 'none';
}

/** The last line of every run. Scripts parse it. */
export function testsLine({ passed, failed, skipped }: Counts): string {
  return `Tests: ${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`;
}

/** The causes of a run's failure that the count of failed tests doesn't show, a sentence each. */
export function otherFailureCauses({ files, problems, interrupted, counts, exitCode }: RunSummary): string[] {
  const notRun = files.filter((file) => file.outcome === 'not-run').length;
  const unstarted = files.filter(
    (file) => file.outcome === 'failed' && !file.quarantined && file.tests.length === 0,
  ).length;
  const causes = [
    ...(interrupted ? [`It was interrupted by ${interrupted}.`] : []),
    ...(notRun > 0 ? [`${plural(notRun, 'file')} did not run.`] : []),
    ...(unstarted > 0 ? [`${plural(unstarted, 'file')} failed before any test could start.`] : []),
    ...problems,
  ];
  return causes.length === 0 && exitCode !== 0 && counts.failed === 0 ? [`Its exit code is ${exitCode}.`] : causes;
}
