import { isFailure } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import { escapeAttribute } from '../../core/xml.js';
import { failureLines } from '../failure/report.js';
import type { Entry } from '../recap/entries.js';
import { type Group, recapGroups } from '../recap/groups.js';
import { fileCounts, otherFailureCauses, outcomeLabel, testsLine } from '../recap/verdict.js';
import { NO_COLORS } from '../terminal/palette.js';
import { withoutEscapes } from '../terminal/safe-text.js';
import type { View } from '../view.js';

/** GitHub drops a step's whole summary when it passes 1 MiB, and the step may have more to add. */
const MAX_BYTES = 512 * 1024;
const MAX_FAILURES = 25;
const MAX_FAILURE_LENGTH = 8000;

/** Escapes text for a block of HTML, where Markdown isn't read. Line ends are encoded, as they could end the block. */
const text = (value: string): string => escapeAttribute(withoutEscapes(value));

function list(entries: readonly Entry[]): string {
  const item = ({ text: label, aside, children = [] }: Entry): string =>
    `<li>${text(label)}${aside ? ` <code>${text(aside)}</code>` : ''}${list(children)}</li>`;
  return entries.length > 0 ? `<ul>${entries.map(item).join('')}</ul>` : '';
}

function groupBlock({ title, amount, color, entries }: Group): string {
  return `<details${color === 'red' ? ' open' : ''}><summary><b>${title}</b>${amount ? ` (${amount})` : ''}</summary>${list(entries)}</details>`;
}

/** The recap and the first failures, as Markdown. */
export function jobSummary(summary: RunSummary, screenView: View): string {
  const view = { ...screenView, palette: NO_COLORS };
  const failed = summary.files.filter((file) => isFailure(file.outcome));
  const failures = failed.slice(0, MAX_FAILURES).map((file) => {
    const report = failureLines(file, view).join('\n');
    const shown =
      report.length > MAX_FAILURE_LENGTH ? `${report.slice(0, MAX_FAILURE_LENGTH)}\n… the log has the rest` : report;
    return `<details><summary>Why <code>${text(view.fileName(file))}</code> ${outcomeLabel(file.outcome)}</summary><pre>${text(shown)}</pre></details>`;
  });
  const seed = summary.seed === undefined ? '' : `, with \`--sort=random --seed=${summary.seed}\``;
  const blocks = [
    `### ${summary.exitCode === 0 ? '✅ The run passed' : '❌ The run failed'}`,
    `**${testsLine(summary.counts)}**`,
    `Files: ${fileCounts(summary)}, in ${formatDuration(summary.durationMs)}${seed}`,
    list(otherFailureCauses(summary).map((cause) => ({ text: cause }))),
    ...recapGroups(summary, view.fileName).reverse().map(groupBlock),
    ...failures,
    failed.length > MAX_FAILURES ? `The log has ${plural(failed.length - MAX_FAILURES, 'more failed file')}.` : '',
  ];
  let bytesLeft = MAX_BYTES;
  const kept = blocks.filter((block) => {
    const bytes = Buffer.byteLength(block);
    if (bytes === 0 || bytes > bytesLeft) return false;
    bytesLeft -= bytes;
    return true;
  });
  return `\n${kept.join('\n\n')}\n\n`;
}
