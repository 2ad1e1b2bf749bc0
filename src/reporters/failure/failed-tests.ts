import type { RunEvent } from '../../core/events.js';
import { type FileResult, isFailure, type TestResult } from '../../core/results.js';

/** The file did not pass, but is quarantined. */
export function isExcused({ outcome, quarantined }: FileResult): boolean {
  return quarantined === true && isFailure(outcome);
}

export function failedTests(file: FileResult): TestResult[] {
  return file.tests.filter((test) => test.outcome === 'failed');
}

/** Whether a test's error only repeats its file's reason, as for the test that was running at a crash. */
export function failedWithFile({ error }: TestResult, { reason }: FileResult): boolean {
  if (!error || error.stack || reason === undefined) return false;
  // The engine may have appended a hint to the reason after it was copied to the test.
  return reason === error.message || reason.startsWith(`${error.message} `);
}

/** The result that an event adds to the report: a finished file, or only the new failures of a revised one. */
export function newResult(event: RunEvent): FileResult | undefined {
  if (event.type !== 'file-revised') return event.type === 'file-finished' ? event.result : undefined;
  const { result, previous } = event;
  const tests = result.tests.slice(previous.tests.length);
  const errors = result.errors.slice(previous.errors.length);
  if (result.outcome !== previous.outcome) return { ...result, tests, errors };
  if (tests.length === 0 && errors.length === 0) return undefined;
  const output = result.output.slice(previous.output.length).trimStart();
  const reason = 'This came to light after the file had finished.';
  return { ...result, reason, tests, errors, output, backtrace: undefined };
}
