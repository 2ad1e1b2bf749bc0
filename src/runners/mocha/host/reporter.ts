import type { TestResult } from '../../../core/results.js';
import { toTestError } from '../../../host/test-error.js';
import type { Runnable, Runner } from './api.js';
import type { ResultSender } from './results.js';
import type { Specs } from './specs.js';

function resultOf(runnable: Runnable, outcome: TestResult['outcome']): TestResult {
  // A test that stubs the clock can leave any duration.
  const durationMs = Math.max(0, runnable.duration || 0);
  return { name: runnable.titlePath().map(String), outcome, durationMs };
}

/** Turns Mocha's events into results. As in Mocha's own count, a failed hook is a failed test. */
export function report(runner: Runner, specs: Specs, results: ResultSender, isClosing: () => boolean): void {
  runner.on('test', (test: Runnable) => results.started(test.titlePath()));
  runner.on('hook', (hook: Runnable) => {
    if (/^"(before|after) all"/.test(hook.titlePath().at(-1) ?? '') && !isClosing()) results.started(hook.titlePath());
  });
  runner.on('retry', () => results.failureCount++);
  runner.on('pending', (test: Runnable) => results.ended(resultOf(test, 'skipped')));
  runner.on('pass', (test: Runnable) => {
    results.ended({ ...resultOf(test, 'passed'), flaky: test.currentRetry() > 0 || undefined });
  });
  runner.on('fail', (runnable: Runnable, thrown: unknown) => {
    const file = specs.fileOf(runnable) ?? (isClosing() ? results.lastPassedFile : undefined);
    if (results.isEarlier(file)) {
      // An earlier file's failure must not make the current file bail.
      runner.failures--;
      results.error(thrown, file, runnable.titlePath());
    } else if (isClosing()) results.error(thrown, file, runnable.titlePath());
    else results.ended({ ...resultOf(runnable, 'failed'), error: toTestError(thrown) });
  });
}
