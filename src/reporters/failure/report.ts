import path from 'node:path';
import type { FileResult, TestError, TestResult } from '../../core/results.js';
import { formatDuration, plural } from '../../core/text.js';
import type { Palette } from '../terminal/palette.js';
import { oneLine, splitLines, withoutEscapes } from '../terminal/safe-text.js';
import { badge, details, indent, LOOKS, spaced, testTitle, type View } from '../view.js';
import { codeFrame } from './code-frame.js';
import { diffLines } from './diff.js';
import { type Frame, type Place, placeText, trimError } from './stack.js';

/** Past this many different errors in one file, each gets one line. */
const MOST_IN_FULL = 20;

export const failedTests = (file: Pick<FileResult, 'tests'>): TestResult[] =>
  file.tests.filter((test) => test.outcome === 'failed');

/** The gist of a message. Many assertions start with a line that only announces the values. */
export function headline({ message }: TestError = { message: '' }): string {
  const lines = splitLines(withoutEscapes(message))
    .map((line) => line.trim())
    .filter(Boolean);
  const text = oneLine(
    lines.length === 2 && lines[0]?.endsWith(':') ? lines.join(' ') : (lines[0] ?? '').replace(/:$/, ''),
  );
  return text.length > 200 ? `${text.slice(0, 199)}…` : text;
}

/** Colors the diff that a runner has put into a message. */
function messageLines(message: string, palette: Palette): string[] {
  const lines = splitLines(message);
  const start = message.includes('\x1b')
    ? -1
    : lines.findIndex((line) => /^(?:\+ actual - expected|- Expected|--- Expected|- Snapshot)/.test(line));
  return lines.map((line, i) => {
    if (start < 0 || i < start) return line;
    if (line.startsWith('+ actual - expected')) return `${palette.green('+ actual')} ${palette.red(line.slice(9))}`;
    return line.startsWith('+') ? palette.green(line) : line.startsWith('-') ? palette.red(line) : line;
  });
}

function traceLine(entry: Frame | string, { palette, cwd }: View): string {
  if (typeof entry === 'string') return entry;
  const place = placeText(entry, cwd);
  const shown = place.includes('node_modules/') ? palette.dim(place) : palette.cyan(place);
  return entry.callee
    ? `${palette.dim(`at ${entry.callee} (`)}${shown}${palette.dim(')')}`
    : `${palette.dim('at')} ${shown}`;
}

/** `declared` is where the test stands, for an error whose stack doesn't reach the project. */
function errorLines(error: TestError, view: View, declared?: Place): string[] {
  const { message, trace, origin } = trimError(error, view.root);
  const { expected, actual } = error;
  const place = origin ?? declared;
  return spaced([
    messageLines(message, view.palette),
    expected !== undefined && actual !== undefined ? diffLines(expected, actual, view.palette) : [],
    place ? codeFrame(place, view.palette) : [],
    [...trace, ...(!origin && declared ? [declared] : [])].map((entry) => traceLine(entry, view)),
  ]);
}

/** Tests that fail with the very same error, as after a broken hook, share one copy of it. */
function byError(tests: readonly TestResult[]): [TestResult, ...TestResult[]][] {
  const groups = new Map<string, [TestResult, ...TestResult[]]>();
  for (const test of tests) {
    const key = JSON.stringify(test.error ?? null);
    if (!groups.get(key)?.push(test)) groups.set(key, [test]);
  }
  return [...groups.values()];
}

function testParagraphs(file: FileResult, view: View): string[][] {
  const { palette } = view;
  const title = (test: TestResult): string => palette.red(`✗ ${palette.bold(testTitle(test.name))}`);
  // The test that stands in for a crashed file would only repeat the heading.
  const groups = byError(
    failedTests(file).filter((test) => test.name[0] !== file.path || test.error?.message !== file.reason),
  );
  const inFull = groups.slice(0, MOST_IN_FULL).map((tests) => {
    const [{ error, line }] = tests;
    const declared = line ? { file: path.resolve(view.root, file.path), line } : undefined;
    const body = error && !file.reason?.startsWith(error.message) ? errorLines(error, view, declared) : [];
    return spaced([tests.map(title), indent(body)]);
  });
  const inBrief = groups
    .slice(MOST_IN_FULL)
    .flat()
    .map((test) => `${title(test)}  ${headline(test.error)}`);
  return [...inFull, inBrief];
}

/** Text of a test's own, set off so that none of its lines can pass for one of paralane's. */
export function quoted(title: string, text: string | undefined, { palette }: View): string[] {
  if (!text?.trim()) return [];
  return [palette.dim(title), ...splitLines(text.trimEnd()).map((line) => `${palette.dim('│')}${line && ` ${line}`}`)];
}

/** All that is known of a file that did not pass. */
export function failureLines(file: FileResult, view: View): string[] {
  const { palette } = view;
  const facts = details(
    file.outcome === 'failed' &&
      file.tests.length > 1 &&
      `${failedTests(file).length} of ${plural(file.tests.length, 'test')}`,
    file.attempts > 0 && formatDuration(file.durationMs),
    file.pipeline > 0 && `pipeline ${file.pipeline}`,
    file.attempts > 1 && plural(file.attempts, 'attempt'),
    file.rerunAlone && 'rerun alone',
  );
  const heading = `${badge(view, LOOKS[file.outcome])} ${palette.bold(view.fileName(file))}${facts && `  ${palette.dim(facts)}`}`;
  const body = spaced([
    file.reason ? splitLines(file.reason) : [],
    ...testParagraphs(file, view),
    ...file.errors.map((error) =>
      spaced([[palette.red(`✗ ${palette.bold('Outside the tests')}`)], indent(errorLines(error, view))]),
    ),
    quoted('Native stack', file.backtrace, view),
    quoted('Output', file.output, view),
  ]);
  return spaced([[heading], indent(body)]);
}

/** What a revision adds to what has been shown of a file, or `undefined` if it adds no failure. */
export function lateFailure(result: FileResult, previous: FileResult): FileResult | undefined {
  const tests = result.tests.slice(previous.tests.length);
  const errors = result.errors.slice(previous.errors.length);
  if (result.outcome !== previous.outcome) return { ...result, tests, errors };
  if (tests.length === 0 && errors.length === 0) return undefined;
  const output = result.output.slice(previous.output.length).trimStart();
  const reason = 'This came to light after the file had finished.';
  return { ...result, reason, tests, errors, output, backtrace: undefined };
}
