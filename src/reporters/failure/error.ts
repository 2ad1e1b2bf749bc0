import type { TestError } from '../../core/results.js';
import type { Palette } from '../terminal/palette.js';
import { splitLines } from '../terminal/safe-text.js';
import { joinParagraphs, type View } from '../view.js';
import { codeFrame } from './code-frame.js';
import { diffLines } from './diff.js';
import { type Frame, type Location, locationText, trimError } from './stack.js';

const DIFF_LEGEND = /^(?:\+ actual - expected|- Expected|--- Expected|- Snapshot)/;
/** The indent of an error. */
const MARGIN_COLUMNS = 4;

/** Colors the diff that a runner has put into a message, unless it has colors already. */
function messageLines(message: string, palette: Palette): string[] {
  const lines = splitLines(message);
  const start = message.includes('\x1b') ? -1 : lines.findIndex((line) => DIFF_LEGEND.test(line));
  return lines.map((line, i) => {
    if (start < 0 || i < start) return line;
    if (line.startsWith('+ actual - expected'))
      return line.replace(/\+ actual/, palette.green).replace(/- expected/, palette.red);
    return line.startsWith('+') ? palette.green(line) : line.startsWith('-') ? palette.red(line) : line;
  });
}

/** The fields of an error, and then those of its causes, whose messages are in the stack. */
function propertyLines({ properties = {}, cause }: TestError, palette: Palette, prefix = ''): string[] {
  const own = Object.entries(properties).flatMap(([key, value]) =>
    splitLines(`${palette.dim(`${prefix}${key}:`)} ${value}`),
  );
  return [...own, ...(cause ? propertyLines(cause, palette, `${prefix}cause.`) : [])];
}

function traceLine(entry: Frame | string, { palette, cwd }: View): string {
  if (typeof entry === 'string') return entry;
  const location = locationText(entry, cwd);
  const shown = location.includes('node_modules/') ? palette.dim(location) : palette.cyan(location);
  if (!entry.callee) return `${palette.dim('at')} ${shown}`;
  return `${palette.dim(`at ${entry.callee} (`)}${shown}${palette.dim(')')}`;
}

/** Formats an error. `declared`, the test's location, is shown where the stack has no frame in the project. */
export function errorLines(error: TestError, view: View, declared?: Location): string[] {
  const { message, trace, origin } = trimError(error, view.root);
  const { expected, actual } = error;
  const location = origin ?? declared;
  return joinParagraphs([
    message ? messageLines(message, view.palette) : [],
    propertyLines(error, view.palette),
    expected !== undefined && actual !== undefined ? diffLines(expected, actual, view.palette) : [],
    location ? codeFrame(location, view.palette, view.columns - MARGIN_COLUMNS) : [],
    [...trace, ...(!origin && declared ? [declared] : [])].map((entry) => traceLine(entry, view)),
  ]);
}
