import path from 'node:path';
import { groupBy } from '../../core/group-by.js';
import { type FileResult, fullName, type TestError, type TestResult } from '../../core/results.js';
import { formatDuration, plural } from '../../core/text.js';
import { splitLines } from '../terminal/safe-text.js';
import {
  badge,
  indent,
  joinDetails,
  joinParagraphs,
  OUTCOME_STYLES,
  testTitle,
  type View,
  withAside,
} from '../view.js';
import { errorLines } from './error.js';
import { failedTests, failedWithFile } from './failed-tests.js';
import { headline } from './headline.js';
import { trimmedOutput } from './output.js';

/** Past this many different errors in one file, each gets one line. */
const MAX_IN_FULL = 20;
const OUTSIDE = 'Outside the tests';

const title = (text: string, { palette }: View): string => palette.red(`✗ ${palette.bold(text)}`);

function distinct(errors: readonly TestError[]): TestError[] {
  return [...new Map(errors.map((error) => [JSON.stringify(error), error])).values()];
}

function testParagraphs(file: FileResult, view: View): string[][] {
  const isNamedForFile = (test: TestResult): boolean => test.name[0] === file.path;
  const titleOf = (test: TestResult): string =>
    title(isNamedForFile(test) && file.reason ? OUTSIDE : testTitle(test.name), view);
  const failed = failedTests(file).filter((test) => !(isNamedForFile(test) && failedWithFile(test, file)));
  const parents = new Set(failed.map((test) => fullName(test.name.slice(0, -1))));
  // Tests that fail with the very same error, as after a broken hook, share one copy of it.
  const groups = [...groupBy(failed, (test) => JSON.stringify(test.error ?? null)).values()];

  const inFull = groups.slice(0, MAX_IN_FULL).map((tests) => {
    const [test] = tests;
    // A test that failed only through a subtest gets no code frame.
    const line = parents.has(fullName(test.name)) ? undefined : test.line;
    const declared = line ? { file: path.resolve(view.root, file.path), line } : undefined;
    const body = test.error && !failedWithFile(test, file) ? errorLines(test.error, view, declared) : [];
    const outputs = tests.map((each) =>
      indent(quotedBlock(tests.length > 1 ? `Output of ${testTitle(each.name)}` : 'Output', each.output, view)),
    );
    return joinParagraphs([tests.map(titleOf), indent(body), ...outputs]);
  });
  const rest = groups.slice(MAX_IN_FULL).flat();
  return [
    ...inFull,
    rest.flatMap((test) => [
      withAside(titleOf(test), headline(test.error), view.palette),
      ...indent(quotedBlock('Output', test.output, view)),
    ]),
  ];
}

/** The file's reason, unless it only announces an error that follows in full. */
function reasonLines(file: FileResult): string[] {
  const quotes = (test: TestResult): boolean =>
    test.name[0] === file.path &&
    !failedWithFile(test, file) &&
    file.reason?.endsWith(`: ${test.error?.message.split('\n')[0]}`) === true;
  return file.reason && !failedTests(file).some(quotes) ? splitLines(file.reason) : [];
}

/** Sets off a test's text with a bar, so that none of its lines can pass for one of paralane's. */
export function quotedBlock(heading: string, text: string | undefined, { palette }: View): string[] {
  if (!text?.trim()) return [];
  const lines = splitLines(text.trimEnd().replace(/^[\r\n]+/, ''));
  return [palette.dim(heading), ...lines.map((line) => `${palette.dim('│')}${line && ` ${line}`}`)];
}

/** The full report of a file that did not pass. */
export function failureLines(file: FileResult, view: View): string[] {
  const { outcome, tests, attempts, pipeline } = file;
  const facts = joinDetails(
    outcome === 'failed' && tests.length > 1 && `${failedTests(file).length} of ${plural(tests.length, 'test')}`,
    attempts > 0 && formatDuration(file.durationMs),
    pipeline > 0 && `pipeline ${pipeline}`,
    attempts > 1 && plural(attempts, 'attempt'),
    file.rerunAlone && 'rerun alone',
    file.quarantined && 'quarantined',
  );
  const heading = `${badge(view, OUTCOME_STYLES[outcome])} ${view.palette.bold(view.fileName(file))}`;
  const body = joinParagraphs([
    reasonLines(file),
    ...testParagraphs(file, view),
    ...distinct(file.errors).map((error) => joinParagraphs([[title(OUTSIDE, view)], indent(errorLines(error, view))])),
    quotedBlock('Native stack', file.backtrace, view),
    quotedBlock(failedTests(file).some((test) => test.output) ? 'Other output' : 'Output', trimmedOutput(file), view),
  ]);
  return joinParagraphs([[withAside(heading, facts, view.palette)], indent(body)]);
}
