import { isFailure } from '../../core/results.js';
import { type RunSummary, sumSnapshots } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import type { Palette } from '../terminal/palette.js';
import { fit, widthOf, wrap } from '../terminal/width.js';
import { indent, joinDetails, joinParagraphs, type View, withAside } from '../view.js';
import type { Entry } from './entries.js';
import { type Group, recapGroups } from './groups.js';
import { fileCounts, otherFailureCauses } from './verdict.js';

/** The command line that reruns files, given by their paths from the project root. */
export type RerunCommand = (paths: readonly string[], moreFlags?: readonly string[]) => string;

/** A rerun command longer than this goes above the groups, which it would push off the screen. */
const LONG_COMMAND = 1000;
const MAX_LEFT_OUT = 8;
const MAX_LEFT_OUT_WIDTH = 80;

/** Wraps text on a terminal only: in a log, a sentence stays on one line, where it can be searched for. */
const wrapped = (text: string, { isTerminal }: View, columns: number): string[] =>
  isTerminal ? wrap(text, columns) : [text];

/** Formats an entry. An aside that doesn't fit beside the text goes under it. */
function entryLines({ text, aside, children = [] }: Entry, view: View, columns: number): string[] {
  const { palette } = view;
  const below = indent(children.flatMap((entry) => entryLines(entry, view, columns - 2)));
  if (aside && widthOf(text) + widthOf(aside) + 2 <= columns) return [withAside(text, aside, palette), ...below];
  return [...wrapped(text, view, columns), ...(aside ? [`  ${palette.dim(fit(aside, columns - 2))}`] : []), ...below];
}

function groupLines({ title, amount, color, entries }: Group, view: View): string[] {
  const { palette, columns } = view;
  const heading = palette[color](palette.bold(title)) + (amount ? palette.dim(` (${amount})`) : '');
  return [heading, ...indent(entries.flatMap((entry) => entryLines(entry, view, columns - 2)))];
}

function hintLines(hint: string, view: View): string[] {
  const label = (row: number): string => (row === 0 ? view.palette.cyan('Hint: ') : '      ');
  return wrapped(hint, view, view.columns - 'Hint: '.length).map((line, row) => label(row) + line);
}

function rerunLines({ files }: RunSummary, rerunCommand: RerunCommand, palette: Palette): string[] {
  const paths = new Set(files.filter((file) => isFailure(file.outcome)).map((file) => file.path));
  return paths.size > 0 ? [palette.bold('Rerun the failures'), `  ${palette.cyan(rerunCommand([...paths]))}`] : [];
}

/** One line, so that it stays at the end of the screen however much was left out. The JSON report has it all. */
function leftOutLines({ leftOut = [] }: RunSummary): string[] {
  if (leftOut.length === 0) return [];
  const names = leftOut.slice(0, MAX_LEFT_OUT).map((what) => fit(what.replace(/\s+/g, ' '), MAX_LEFT_OUT_WIDTH));
  const more = leftOut.length > names.length ? `, and ${leftOut.length - names.length} more` : '';
  return [`Left out: ${names.join(', ')}${more}. --whole-script does all that the test script does.`];
}

function snapshotLines({ files }: RunSummary): string[] {
  const total = sumSnapshots(
    files.flatMap((file) =>
      file.cached && file.snapshots ? { ...file.snapshots, written: 0, updated: 0, removed: 0 } : file.snapshots,
    ),
  );
  const counts = Object.entries(total ?? {}).flatMap(([what, count]) => (count > 0 ? `${count} ${what}` : []));
  return total ? [`Snapshots: ${counts.join(', ')}${total.obsolete > 0 ? ' (-u removes those)' : ''}`] : [];
}

function totalLines(summary: RunSummary, palette: Palette): string[] {
  const ran = summary.files.filter((file) => file.pipeline > 0 && !file.cached);
  const pipelines = new Set(ran.flatMap((file) => file.parts ?? file).map(({ pipeline }) => pipeline)).size;
  const time = formatDuration(summary.durationMs) + (pipelines > 0 ? ` on ${plural(pipelines, 'pipeline')}` : '');
  const all = otherFailureCauses(summary);
  const causes = all.length > 1 ? ['The run failed:', ...indent(all)] : all.map((one) => `The run failed: ${one}`);
  return [
    `Time:  ${joinDetails(time, summary.seed !== undefined && `--sort=random --seed=${summary.seed}`)}`,
    `Files: ${fileCounts(summary)}`,
    ...snapshotLines(summary),
    ...causes.map((line) => palette.red(palette.bold(line))),
    ...leftOutLines(summary).map(palette.yellow),
  ];
}

/** The recap: all that is printed after the last file, except the `Tests:` line. */
export function recapLines(summary: RunSummary, view: View, rerunCommand: RerunCommand): string[] {
  const { palette } = view;
  const groups = recapGroups(summary, view.fileName).map((group) => groupLines(group, view));
  const rerun = rerunLines(summary, rerunCommand, palette);
  return joinParagraphs([
    ...(rerun.join('').length > LONG_COMMAND ? [rerun, ...groups] : [...groups, rerun]),
    summary.hints.flatMap((hint) => hintLines(hint, view)),
    totalLines(summary, palette),
  ]);
}
