import type { Listener } from '../core/events.js';
import { type FileResult, fullName, isFailure, type TestError, type TestResult } from '../core/results.js';
import { isExcused, newResult } from './failure/failed-tests.js';
import { quotedBlock } from './failure/report.js';
import type { Printer } from './terminal/printer.js';
import { oneLine, withoutEscapes } from './terminal/safe-text.js';
import type { View } from './view.js';

type Diagnostics = Readonly<Record<string, string | number | boolean | undefined>>;

interface Point {
  readonly ok: boolean;
  readonly title: string;
  readonly directive?: 'SKIP' | 'TODO';
  readonly reason?: string;
  readonly diagnostics?: Diagnostics;
}

/** A bare `#` would start a directive, and a final `{` a subtest. */
const escaped = (text: string): string => oneLine(text).replace(/[\\#]/g, '\\$&').replace(/\{$/, '{ ');

function pointLines(number: number, { ok, title, directive, reason, diagnostics = {} }: Point): string[] {
  const remark = directive ? ` # ${directive}${reason ? ` ${escaped(reason)}` : ''}` : '';
  // A JSON scalar is YAML too, and no text can break out of one.
  const fields = Object.entries(diagnostics).flatMap(([key, value]) =>
    value === undefined ? [] : `  ${key}: ${JSON.stringify(value)}`,
  );
  return [
    `${ok ? 'ok' : 'not ok'} ${number} - ${escaped(title)}${remark}`,
    ...(fields.length > 0 ? ['  ---', ...fields, '  ...'] : []),
  ];
}

function errorFields(error: TestError | undefined): Diagnostics {
  if (!error) return {};
  const { message, expected, actual, stack } = error;
  return { message: withoutEscapes(message), expected, actual, stack: stack && withoutEscapes(stack) };
}

function testPoint(file: FileResult, test: TestResult): Point {
  const title = test.name[0] === file.path ? file.id : fullName([file.id, ...test.name]);
  if (test.outcome === 'passed') return { ok: true, title, diagnostics: { flaky: test.flaky || undefined } };
  if (test.outcome !== 'failed')
    return { ok: true, title, directive: test.outcome === 'todo' ? 'TODO' : 'SKIP', reason: test.reason };
  const diagnostics = { ...errorFields(test.error), file: file.path, line: test.line, outcome: file.outcome };
  return { ok: false, title, diagnostics };
}

function filePoints(file: FileResult): Point[] {
  const { id: title, outcome, reason } = file;
  const outside = { ok: false, title: `${title} › outside the tests` };
  const errors = file.errors.map((error) => ({ ...outside, diagnostics: errorFields(error) }));
  const points = [...file.tests.map((test) => testPoint(file, test)), ...errors];
  if (outcome === 'skipped') return [...points, { ok: true, title, directive: 'SKIP', reason }];
  const isShown = outcome === 'passed' || (isFailure(outcome) && points.some((point) => !point.ok));
  return isShown ? points : [...points, { ok: false, title, diagnostics: { message: reason, outcome } }];
}

/** Prints a point for each test, and for each other cause of failure, so that a TAP reader reaches the same verdict. */
export function tap(printer: Printer, comments: Printer, view: View): Listener {
  let count = 0;
  let hasBegun = false;
  const print = (points: readonly Point[]): void =>
    printer.lines(points.flatMap((point) => pointLines(++count, point)));

  function printFile(file: FileResult): void {
    // A TAP reader takes a failed point that is to do for no failure.
    const excuse = (point: Point): Point => (point.ok ? point : { ...point, directive: 'TODO', reason: 'quarantined' });
    print(isExcused(file) ? filePoints(file).map(excuse) : filePoints(file));
    if (!isFailure(file.outcome)) return;
    const reason = file.reason ? [oneLine(`${file.id}: ${file.reason}`)] : [];
    comments.lines([
      ...reason,
      ...quotedBlock('Native stack', file.backtrace, view),
      ...quotedBlock(`Output of ${oneLine(file.id)}`, file.output, view),
    ]);
  }

  return (event) => {
    if (!hasBegun) printer.lines(['TAP version 13']);
    hasBegun = true;
    const result = newResult(event);
    if (result) printFile(result);
    if (event.type !== 'run-finished') return;
    const { problems, interrupted } = event.summary;
    const causes = [...problems, ...(interrupted ? [`The run was interrupted by ${interrupted}.`] : [])];
    print(causes.map((title) => ({ ok: false, title })));
    printer.lines([`1..${count}`]);
  };
}
