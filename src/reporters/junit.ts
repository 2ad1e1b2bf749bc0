import {
  type EarlierAttempt,
  type FileResult,
  fullName,
  isFailure,
  type TestError,
  type TestResult,
} from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import { escapeAttribute, escapeText } from '../core/xml.js';
import { failedWithFile } from './failure/causes.js';
import { withoutEscapes } from './terminal/safe-text.js';

type Attributes = Readonly<Record<string, string | number | undefined>>;
type Verdict = 'failure' | 'error' | 'skipped';

interface Part {
  readonly xml: string;
  readonly verdicts: readonly (Verdict | undefined)[];
}

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

/** The content is text, or else child elements for this depth. */
function element(
  depth: number,
  name: string,
  attributes: Attributes,
  content: string | readonly string[] = '',
): string {
  const margin = '  '.repeat(depth);
  const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const tag =
    name + pairs.map(([key, value]) => ` ${key}="${escapeAttribute(withoutEscapes(String(value)))}"`).join('');
  if (content.length === 0) return `${margin}<${tag}/>\n`;
  const inner = typeof content === 'string' ? escapeText(withoutEscapes(content)) : `\n${content.join('')}${margin}`;
  return `${margin}<${tag}>${inner}</${name}>\n`;
}

function errorText({ message, stack = '', expected, actual }: TestError): string {
  const sides = expected === undefined ? '' : `Expected:\n${expected}\n\nActual:\n${actual}`;
  return [stack.includes(message) ? '' : message, stack, sides].filter(Boolean).join('\n\n');
}

function errorType(error: TestError | undefined): string {
  return /^([\w\\]*(?:Error|Exception))\b/m.exec(error?.stack ?? '')?.[1] ?? 'failed';
}

/** Surefire's elements for the tries that a later one replaced, which Jenkins and others read as reruns. */
function rerun(attempt: EarlierAttempt, error: TestError | undefined, hasPassed: boolean): string {
  const name = `${hasPassed ? 'flaky' : 'rerun'}${attempt.outcome === 'failed' ? 'Failure' : 'Error'}`;
  const type = attempt.next === 'rerun-alone' ? 'failed in a shared process' : errorType(error);
  return element(3, name, { message: error?.message, type }, [element(4, 'stackTrace', {}, error && errorText(error))]);
}

/** The earlier failures of a file, by test. Those that no test of the last try matches go to its first. */
function rerunsByTest(file: FileResult): Map<TestResult | undefined, string[]> {
  const reruns = new Map<TestResult | undefined, string[]>();
  const byName = new Map(file.earlier.length > 0 ? file.tests.map((test) => [fullName(test.name), test]) : []);
  for (const attempt of file.earlier) {
    for (const { name, error } of attempt.failures) {
      const test = byName.get(fullName(name)) ?? file.tests[0];
      reruns.set(test, [...(reruns.get(test) ?? []), rerun(attempt, error, test?.outcome !== 'failed')]);
    }
  }
  return reruns;
}

function testCase(
  file: string,
  test: Pick<TestResult, 'name' | 'durationMs' | 'line'>,
  verdict: Verdict | undefined,
  children: readonly string[],
): Part {
  const attributes = {
    name: fullName(test.name),
    classname: file,
    file,
    line: test.line,
    time: seconds(test.durationMs),
  };
  return { xml: element(2, 'testcase', attributes, children), verdicts: [verdict] };
}

/** A case for what no test stands for, since readers of this format count only cases. */
function standIn(file: string, name: string, verdict: Verdict, type: string, error: TestError): Part {
  const isSkip = verdict === 'skipped';
  const child = element(
    3,
    verdict,
    { message: error.message, type: isSkip ? undefined : type },
    isSkip ? '' : errorText(error),
  );
  return testCase(file, { name: [name], durationMs: 0 }, verdict, [child]);
}

function fileCases(file: FileResult): Part[] {
  const reruns = rerunsByTest(file);
  const wasCutShort = file.outcome === 'crashed' || file.outcome === 'timed-out';
  const culprit = wasCutShort ? file.tests.findLast((test) => failedWithFile(test, file)) : undefined;
  const cases = file.tests.map((test) => {
    const earlier =
      reruns.get(test) ??
      (test.flaky
        ? [
            element(3, 'flakyFailure', { message: 'It passed when its runner tried it again.', type: 'failed' }, [
              element(4, 'stackTrace', {}),
            ]),
          ]
        : []);
    if (test.outcome === 'passed') return testCase(file.path, test, undefined, earlier);
    if (test.outcome !== 'failed') {
      const message = test.outcome === 'todo' ? `To do${test.reason ? `: ${test.reason}` : ''}` : test.reason;
      return testCase(file.path, test, 'skipped', [element(3, 'skipped', { message }), ...earlier]);
    }
    const verdict = test === culprit || test.name[0] === file.path ? 'error' : 'failure';
    const attributes = { message: test.error?.message, type: test === culprit ? file.outcome : errorType(test.error) };
    return testCase(file.path, test, verdict, [
      element(3, verdict, attributes, test.error && errorText(test.error)),
      ...earlier,
    ]);
  });
  const outside = file.errors.map((error, i) =>
    standIn(file.path, `Error ${i + 1} outside the tests`, 'error', errorType(error), error),
  );
  const isExplained = wasCutShort
    ? culprit
    : file.outcome === 'passed' || (isFailure(file.outcome) && file.tests.some((test) => test.outcome === 'failed'));
  const verdict = isFailure(file.outcome) ? 'error' : 'skipped';
  const own = isExplained
    ? []
    : [standIn(file.path, file.path, verdict, file.outcome, { message: file.reason ?? file.outcome })];
  return [...cases, ...outside, ...own];
}

function totals(parts: readonly Part[]): Attributes {
  const verdicts = parts.flatMap((part) => part.verdicts);
  const count = (verdict: Verdict): number => verdicts.filter((other) => other === verdict).length;
  return { tests: verdicts.length, failures: count('failure'), errors: count('error'), skipped: count('skipped') };
}

function fileSuite(file: FileResult, startedAt: number): Part {
  const cases = fileCases(file);
  const { suite, outcome, pipeline, attempts, flaky, cached, rerunAlone } = file;
  const properties = Object.entries({ suite, outcome, pipeline, attempts, flaky, cached, rerunAlone }).filter(
    ([, value]) => value,
  );
  const remarks = [...file.notes.map((note) => `${note.kind}: ${note.message}`), file.backtrace ?? '']
    .join('\n')
    .trim();
  const timestamp = new Date(startedAt + file.startMs).toISOString().slice(0, 19);
  const xml = element(
    1,
    'testsuite',
    { name: file.id, file: file.path, ...totals(cases), time: seconds(file.durationMs), timestamp },
    [
      element(
        2,
        'properties',
        {},
        properties.map(([name, value]) => element(3, 'property', { name, value: String(value) })),
      ),
      ...cases.map((part) => part.xml),
      file.output && element(2, 'system-out', {}, file.output),
      remarks && element(2, 'system-err', {}, remarks),
    ],
  );
  return { xml, verdicts: cases.flatMap((part) => part.verdicts) };
}

/** A failed run never gives a report with no failure in it: a missed threshold or an interruption is a case too. */
function runSuite({ problems, interrupted, exitCode }: RunSummary, files: readonly Part[]): Part[] {
  const causes = [...(interrupted ? [`The run was interrupted by ${interrupted}.`] : []), ...problems];
  const showsFailure = files.some(({ verdicts }) => verdicts.includes('failure') || verdicts.includes('error'));
  if (exitCode !== 0 && causes.length === 0 && !showsFailure) causes.push('Not every file ran.');
  if (causes.length === 0) return [];
  const cases = causes.map((message) => standIn('paralane', message, 'error', 'run', { message }));
  const xml = element(
    1,
    'testsuite',
    { name: 'paralane', ...totals(cases), time: seconds(0) },
    cases.map((part) => part.xml),
  );
  return [{ xml, verdicts: cases.flatMap((part) => part.verdicts) }];
}

export function junitReport(summary: RunSummary): string {
  const files = summary.files.map((file) => fileSuite(file, summary.startedAt));
  const suites = [...files, ...runSuite(summary, files)];
  const attributes = { name: 'paralane', ...totals(suites), time: seconds(summary.durationMs) };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element(
    0,
    'testsuites',
    attributes,
    suites.map((part) => part.xml),
  )}`;
}
