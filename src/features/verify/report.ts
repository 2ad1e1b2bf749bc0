import { failedInParts, unstartedResult } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import { oneLine } from '../../reporters/terminal/safe-text.js';
import { compareFile } from './compare.js';

const MAX_DETAILS = 10;

function timeLine(label: string, { durationMs, counts }: RunSummary): string {
  return `${label} ${formatDuration(durationMs)}, ${counts.passed} passed, ${counts.failed} failed`;
}

/** A file that is rerun alone has the right verdict, but costs a second run in every new checkout. */
function rerunLines({ files }: RunSummary): string[] {
  const rerun = files.filter((file) => file.rerunAlone && file.outcome === 'passed');
  if (rerun.length === 0) return [];
  const lines = rerun.map(
    (file) => `  ${oneLine(file.id)} (${failedInParts(file) ? "can't be split" : "can't share a process"})`,
  );
  return [
    'These passed with --fast only when rerun alone. "// @paralane-isolate" at the top of each saves that:',
    ...lines,
    '',
  ];
}

/** Compares the two runs. `isSafe` is set only where both passed and agree. */
export function verifyReport(strict: RunSummary, fast: RunSummary): { lines: string[]; isSafe: boolean } {
  const [strictFiles, fastFiles] = [strict, fast].map(({ files }) => new Map(files.map((file) => [file.id, file])));
  const differing = [...new Map([...(fastFiles ?? []), ...(strictFiles ?? [])])].flatMap(([id, file]) => {
    const absent = unstartedResult(file, 'not-run', '');
    const difference = compareFile(strictFiles?.get(id) ?? absent, fastFiles?.get(id) ?? absent);
    if (!difference) return [];
    const { details, remedy } = difference;
    const more = details.length > MAX_DETAILS ? [`… and ${details.length - MAX_DETAILS} more`] : [];
    return [
      [oneLine(id), ...[...details.slice(0, MAX_DETAILS), ...more, remedy].map((line) => `  ${oneLine(line)}`), ''],
    ];
  });
  const isSafe = differing.length === 0 && strict.exitCode === 0 && fast.exitCode === 0;
  const failing = strict.exitCode === 0 ? 'the run with --fast fails' : 'the strict run fails';
  let verdict = `Not verified: the tests agree, but ${failing}. Mend that first.`;
  if (isSafe)
    verdict = 'Verified: every test has the same outcome with --fast. Set "fast": true in the config to keep it.';
  else if (differing.length > 0) verdict = `Not verified: the runs differ in ${plural(differing.length, 'file')}.`;
  const ratio = `${(strict.durationMs / fast.durationMs).toFixed(1)} times as fast`;
  const times = [timeLine('Strict:', strict), `${timeLine('Fast:  ', fast)} (${ratio})`];
  return { lines: [...rerunLines(fast), ...differing.flat(), ...times, verdict], isSafe };
}
