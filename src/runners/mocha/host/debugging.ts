import type { Runnable, Runner, Suite } from './api.js';

/** Takes the time limit off every test and hook, also where one sets its own. */
export function liftTimeouts(runner: Runner): void {
  function timeout(this: Runnable, ms?: unknown): unknown {
    return ms === undefined ? 0 : this;
  }
  for (const event of ['test', 'hook']) runner.on(event, (runnable: Runnable) => Object.assign(runnable, { timeout }));
}

/** Whether one file's tests and suites, of all that the root has been given, hold a `.only`. */
export function hasFocusedTest(root: Suite, { tests, suites }: Pick<Suite, 'tests' | 'suites'>): boolean {
  const { _onlyTests, _onlySuites } = root as unknown as Record<string, readonly object[] | undefined>;
  return (
    tests.some((test) => _onlyTests?.includes(test)) ||
    suites.some((suite) => _onlySuites?.includes(suite) || suite.hasOnly())
  );
}
