import { isFailure } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import type { Palette } from '../terminal/palette.js';
import { fit, widthOf } from '../terminal/width.js';
import { details, indent, spaced, type View, withAside } from '../view.js';
import type { Entry } from './entries.js';
import { type Group, recapGroups } from './groups.js';
import { fileCounts, hiddenCauses } from './verdict.js';

export type RerunCommand = (paths: readonly string[]) => string;

/** An aside that doesn't fit beside its text goes under it. */
function entryLines({ text, aside = '', under = [] }: Entry, palette: Palette, columns: number): string[] {
  const fits = !aside || widthOf(text) + widthOf(aside) + 2 <= columns;
  const own = fits ? [withAside(text, aside, palette)] : [text, `  ${palette.dim(fit(aside, columns - 2))}`];
  return [...own, ...indent(under.flatMap((entry) => entryLines(entry, palette, columns - 2)))];
}

function groupLines({ title, amount, color, entries }: Group, { palette, columns }: View): string[] {
  const heading = palette[color](palette.bold(title)) + (amount ? palette.dim(` (${amount})`) : '');
  return [heading, ...indent(entries.flatMap((entry) => entryLines(entry, palette, columns - 2)))];
}

function rerunLines({ files }: RunSummary, rerunCommand: RerunCommand, palette: Palette): string[] {
  const paths = new Set(files.filter((file) => isFailure(file.outcome)).map((file) => file.path));
  return paths.size > 0 ? [palette.bold('Rerun the failures'), `  ${palette.cyan(rerunCommand([...paths]))}`] : [];
}

function totalLines(summary: RunSummary, palette: Palette): string[] {
  const pipelines = new Set(
    summary.files.filter((file) => file.pipeline > 0 && !file.cached).map((file) => file.pipeline),
  );
  const time =
    formatDuration(summary.durationMs) + (pipelines.size > 0 ? ` on ${plural(pipelines.size, 'pipeline')}` : '');
  const [first, ...more] = hiddenCauses(summary);
  const causes =
    more.length > 0
      ? ['The run failed:', ...indent([first ?? '', ...more])]
      : first
        ? [`The run failed: ${first}`]
        : [];
  return [
    `Time:  ${details(time, summary.seed !== undefined && `--sort=random --seed=${summary.seed}`)}`,
    `Files: ${fileCounts(summary)}`,
    ...causes.map((line) => palette.red(palette.bold(line))),
  ];
}

/** All that follows the last file, except the very last line. */
export function recapLines(summary: RunSummary, view: View, rerunCommand: RerunCommand): string[] {
  const { palette } = view;
  return spaced([
    ...recapGroups(summary, view.fileName).map((group) => groupLines(group, view)),
    rerunLines(summary, rerunCommand, palette),
    summary.hints.map((hint) => `${palette.cyan('Hint:')} ${hint}`),
    totalLines(summary, palette),
  ]);
}
