import type { FileOutcome } from '../../core/results.js';
import type { Counts, RunSummary } from '../../core/summary.js';
import { plural } from '../../core/text.js';

const OUTCOME_WORDS: Readonly<Record<FileOutcome, string>> = {
  passed: 'passed',
  failed: 'failed',
  crashed: 'crashed',
  'timed-out': 'timed out',
  skipped: 'skipped',
  'not-run': 'not run',
};

export const outcomeWords = (outcome: FileOutcome): string => OUTCOME_WORDS[outcome];

/** Such as `10 passed (1 flaky), 2 crashed`. */
export function fileCounts({ files }: RunSummary): string {
  const parts = Object.entries(OUTCOME_WORDS).flatMap(([outcome, words]) => {
    const those = files.filter((file) => file.outcome === outcome);
    if (those.length === 0) return [];
    const kinds = { flaky: 'flaky', rerunAlone: 'only alone', cached: 'cached' } as const;
    const remarks = (outcome === 'passed' ? (['flaky', 'rerunAlone', 'cached'] as const) : []).flatMap((kind) => {
      const count = those.filter((file) => file[kind]).length;
      return count > 0 ? `${count} ${kinds[kind]}` : [];
    });
    return `${those.length} ${words}${remarks.length > 0 ? ` (${remarks.join(', ')})` : ''}`;
  });
  return parts.join(', ') || 'none';
}

/** The last line of every run. Scripts parse it. */
export function testsLine({ passed, failed, skipped }: Counts): string {
  return `Tests: ${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`;
}

/** Why a run failed although the count of failed tests doesn't say so, a sentence each. */
export function hiddenCauses({ files, problems, interrupted, counts, exitCode }: RunSummary): string[] {
  const notRun = files.filter((file) => file.outcome === 'not-run').length;
  const unstarted = files.filter((file) => file.outcome === 'failed' && file.tests.length === 0).length;
  const causes = [
    ...(interrupted ? [`It was interrupted by ${interrupted}.`] : []),
    ...(notRun > 0 ? [`${plural(notRun, 'file')} did not run.`] : []),
    ...(unstarted > 0 ? [`${plural(unstarted, 'file')} failed before any test could start.`] : []),
    ...problems,
  ];
  return causes.length === 0 && exitCode !== 0 && counts.failed === 0 ? [`Its exit code is ${exitCode}.`] : causes;
}
