import type { FileResult, TestResult } from '../../core/results.js';

export function failedTests(file: FileResult): TestResult[] {
  return file.tests.filter((test) => test.outcome === 'failed');
}

/** Whether a test failed only by its file's reason, as the one does that was running at a crash. */
export function failedWithFile({ error }: TestResult, { reason }: FileResult): boolean {
  if (!error || error.stack || reason === undefined) return false;
  // The reason may have gained a hint since the test took it.
  return reason === error.message || reason.startsWith(`${error.message} `);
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
