import path from 'node:path';
import { type FileResult, fullName, type TestError, type TestResult } from '../../core/results.js';
import { formatDuration, plural } from '../../core/text.js';
import { splitLines } from '../terminal/safe-text.js';
import { badge, details, indent, LOOKS, spaced, testTitle, type View, withAside } from '../view.js';
import { errorLines } from './error.js';
import { failedTests, failedWithFile } from './failed-tests.js';
import { headline } from './headline.js';
import { ownOutput } from './output.js';

type SameError = [TestResult, ...TestResult[]];

/** Past this many different errors in one file, each gets one line. */
const MOST_IN_FULL = 20;
const OUTSIDE = 'Outside the tests';

const title = (text: string, { palette }: View): string => palette.red(`✗ ${palette.bold(text)}`);

/** Tests that fail with the very same error, as after a broken hook, share one copy of it. */
function byError(tests: readonly TestResult[]): SameError[] {
  const groups = new Map<string, SameError>();
  for (const test of tests) {
    const key = JSON.stringify(test.error ?? null);
    if (!groups.get(key)?.push(test)) groups.set(key, [test]);
  }
  return [...groups.values()];
}

function distinct(errors: readonly TestError[]): TestError[] {
  return [...new Map(errors.map((error) => [JSON.stringify(error), error])).values()];
}

function testParagraphs(file: FileResult, view: View): string[][] {
  const isStandIn = (test: TestResult): boolean => test.name[0] === file.path;
  const titleOf = (test: TestResult): string =>
    title(isStandIn(test) && file.reason ? OUTSIDE : testTitle(test.name), view);
  const failed = failedTests(file).filter((test) => !(isStandIn(test) && failedWithFile(test, file)));
  const parents = new Set(failed.map((test) => fullName(test.name.slice(0, -1))));
  const groups = byError(failed);

  const inFull = groups.slice(0, MOST_IN_FULL).map((tests) => {
    const [test] = tests;
    // A test that failed through one of its own has nothing to point at.
    const line = parents.has(fullName(test.name)) ? undefined : test.line;
    const declared = line ? { file: path.resolve(view.root, file.path), line } : undefined;
    const body = test.error && !failedWithFile(test, file) ? errorLines(test.error, view, declared) : [];
    return spaced([tests.map(titleOf), indent(body)]);
  });
  const rest = groups.slice(MOST_IN_FULL).flat();
  return [...inFull, rest.map((test) => withAside(titleOf(test), headline(test.error), view.palette))];
}

/** The file's reason, unless it only announces an error that follows in full. */
function reasonLines(file: FileResult): string[] {
  const quotes = (test: TestResult): boolean =>
    test.name[0] === file.path &&
    !failedWithFile(test, file) &&
    file.reason?.endsWith(`: ${test.error?.message.split('\n')[0]}`) === true;
  return file.reason && !failedTests(file).some(quotes) ? splitLines(file.reason) : [];
}

/** Text of a test's own, set off so that none of its lines can pass for one of paralane's. */
export function quoted(heading: string, text: string | undefined, { palette }: View): string[] {
  if (!text?.trim()) return [];
  const lines = splitLines(text.trimEnd().replace(/^[\r\n]+/, ''));
  return [palette.dim(heading), ...lines.map((line) => `${palette.dim('│')}${line && ` ${line}`}`)];
}

/** All that is known of a file that did not pass. */
export function failureLines(file: FileResult, view: View): string[] {
  const { outcome, tests, attempts, pipeline } = file;
  const facts = details(
    outcome === 'failed' && tests.length > 1 && `${failedTests(file).length} of ${plural(tests.length, 'test')}`,
    attempts > 0 && formatDuration(file.durationMs),
    pipeline > 0 && `pipeline ${pipeline}`,
    attempts > 1 && plural(attempts, 'attempt'),
    file.rerunAlone && 'rerun alone',
  );
  const heading = `${badge(view, LOOKS[outcome])} ${view.palette.bold(view.fileName(file))}`;
  const body = spaced([
    reasonLines(file),
    ...testParagraphs(file, view),
    ...distinct(file.errors).map((error) => spaced([[title(OUTSIDE, view)], indent(errorLines(error, view))])),
    quoted('Native stack', file.backtrace, view),
    quoted('Output', ownOutput(file), view),
  ]);
  return spaced([[withAside(heading, facts, view.palette)], indent(body)]);
}
