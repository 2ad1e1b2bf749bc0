import { formatDuration } from '../../core/text.js';
import type { Palette } from '../terminal/palette.js';
import { fit, widthOf } from '../terminal/width.js';
import { testTitle, type View } from '../view.js';
import type { RunningFile, RunProgress } from './run-progress.js';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

interface Figure {
  readonly text: string;
  readonly paint: (text: string) => string;
  /** In a narrow terminal, the figure with the highest rank is dropped first. */
  readonly rank: number;
}

export const FRAME_MS = 100;
const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const SEPARATOR = ' · ';
const BAR_COLUMNS = { min: 6, max: 32 };
const MAX_PIPELINE_ROWS = 16;
/** A test's title is cut to this before it is measured, which happens in every frame. */
const MAX_TITLE_LENGTH = 500;

const wholeSeconds = (seconds: number): string => (seconds < 1 ? '0s' : formatDuration(seconds * 1000));

function figures(state: RunProgress, now: number, palette: Palette): Figure[] {
  const { done, planned, tests, startedAt = now } = state;
  const leftMs = state.timeLeftMs(now);
  const all: (Figure | false)[] = [
    { text: `${done}/${planned} files`, paint: palette.bold, rank: 0 },
    { text: `${tests.passed} passed`, paint: palette.green, rank: 3 },
    tests.failed > 0 && { text: `${tests.failed} failed`, paint: (text) => palette.red(palette.bold(text)), rank: 1 },
    tests.skipped > 0 && { text: `${tests.skipped} skipped`, paint: palette.yellow, rank: 5 },
    { text: wholeSeconds(Math.floor((now - startedAt) / 1000)), paint: palette.dim, rank: 4 },
    leftMs !== undefined && { text: `${wholeSeconds(Math.ceil(leftMs / 1000))} left`, paint: palette.cyan, rank: 2 },
  ];
  return all.filter((figure) => figure !== false);
}

function statusLine(state: RunProgress, now: number, columns: number, palette: Palette): string {
  // The bar's length depends on the terminal alone, so it doesn't twitch as the figures grow.
  const length = Math.min(BAR_COLUMNS.max, Math.floor(columns / (columns < 100 ? 5 : 3.5)));
  const filled = Math.floor(state.share * length);
  const done = palette[state.hasFailure ? 'red' : 'green']('━'.repeat(filled));
  const bar = length < BAR_COLUMNS.min ? '' : `${done}${palette.dim('─'.repeat(length - filled))} `;
  const available = bar ? columns - length - 1 : columns;

  let shown = figures(state, now, palette);
  for (let rank = 5; rank > 0 && shown.map(({ text }) => text).join(SEPARATOR).length > available; rank--) {
    shown = shown.filter((figure) => figure.rank < rank);
  }
  return bar + shown.map(({ text, paint }) => paint(fit(text, available))).join(palette.dim(SEPARATOR));
}

function pipelineLine(running: RunningFile, digits: number, now: number, columns: number, view: View): string {
  const { palette } = view;
  const spinner = SPINNER.charAt((Math.floor(now / FRAME_MS) + running.pipeline) % SPINNER.length);
  const number = String(running.pipeline).padStart(digits);
  const elapsedMs = now - running.since;
  const time = (elapsedMs < 59_950 ? `${(elapsedMs / 1000).toFixed(1)}s` : formatDuration(elapsedMs)).padStart(5);
  const available = columns - `  ${number} ${time} `.length;
  if (available < 8) return fit(view.fileName(running.file), columns, 'end');
  const name = fit(view.fileName(running.file), available, 'end');
  const rest = available - widthOf(name);
  const test = running.test && rest > 8 ? fit(` › ${testTitle(running.test).slice(0, MAX_TITLE_LENGTH)}`, rest) : '';
  const clock = running.isSlow ? palette.yellow(time) : palette.dim(time);
  return `${palette.cyan(spinner)} ${palette.dim(number)} ${clock} ${name}${palette.dim(test)}`;
}

/** The bar, and under it a line for each pipeline at work. It takes at most half of the terminal. */
export function frame(state: RunProgress, now: number, size: Size, view: View): string[] {
  if (size.rows < 2) return [];
  // Some terminals wrap as soon as the last column is written.
  const columns = size.columns - 1;
  const rows = Math.min(MAX_PIPELINE_ROWS, Math.floor(size.rows / 2) - 1);
  const all = [...state.running.values()];
  // Where not all running files fit, the oldest are shown, which the map holds first.
  const shown = (all.length > rows ? all.slice(0, Math.max(0, rows - 1)) : all).sort((a, b) => a.pipeline - b.pipeline);
  const digits = String(shown.at(-1)?.pipeline).length;
  const hidden = all.length - shown.length;
  return [
    statusLine(state, now, columns, view.palette),
    ...shown.map((running) => pipelineLine(running, digits, now, columns, view)),
    ...(hidden > 0 && rows > 0 ? [view.palette.dim(fit(`… ${hidden} more running`, columns))] : []),
  ];
}
