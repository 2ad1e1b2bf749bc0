import type { TestResult } from '../../../core/results.js';
import { guarded } from '../../../host/real-builtins.js';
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
  const on = (event: string, listener: (runnable: Runnable, thrown: unknown) => unknown): unknown =>
    runner.on(event, guarded(listener));
  on('test', (test) => results.started(test.titlePath()));
  on('hook', (hook) => {
    if (/^"(before|after) all"/.test(hook.titlePath().at(-1) ?? '') && !isClosing()) results.started(hook.titlePath());
  });
  on('retry', () => results.failureCount++);
  on('pending', (test) => results.ended(resultOf(test, 'skipped')));
  on('pass', (test) => {
    results.ended({ ...resultOf(test, 'passed'), flaky: test.currentRetry() > 0 || undefined });
  });
  on('fail', (runnable, thrown) => {
    const file = specs.fileOf(runnable) ?? (isClosing() ? results.lastPassedFile : undefined);
    if (results.isEarlier(file)) {
      // An earlier file's failure must not make the current file bail.
      runner.failures--;
      results.error(thrown, file, runnable.titlePath());
    } else if (isClosing()) results.error(thrown, file, runnable.titlePath());
    else results.ended({ ...resultOf(runnable, 'failed'), error: toTestError(thrown) });
  });
}
