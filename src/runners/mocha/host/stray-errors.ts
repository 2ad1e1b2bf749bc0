// Errors that nothing caught. Mocha blames whichever test is running, and it drops unhandled rejections.
import type { Runner } from './api.js';
import { originOf } from './origins.js';
import type { ResultSender } from './results.js';

function read(thrown: unknown, key: 'message' | 'stack'): string {
  try {
    return String((thrown as Error)[key]);
  } catch {
    return '';
  }
}

/** Whether this is what `this.skip()` throws to end its test. */
const isSkip = (thrown: unknown): boolean => /^a?sync skip; aborting execution$/.test(read(thrown, 'message'));

function toleratesRejections(): boolean {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  return /--unhandled-rejections[= ](none|warn)(?!-)/.test(flags) || process.listenerCount('unhandledRejection') > 1;
}

/** Replaces Mocha's two handlers. Call it before the runner starts, which is when Mocha adds them to the process. */
export function catchStrayErrors(runner: Runner, results: ResultSender, isTesting: () => boolean): void {
  const failRunningTest = runner.uncaught;
  // A connection that an earlier file opened calls back in that file's context, whoever uses it now.
  const earlierFileOf = (thrown: unknown, origin: string | undefined): string | undefined =>
    results.isEarlier(origin) && !read(thrown, 'stack').includes(results.current) ? origin : undefined;

  runner.uncaught = (thrown) => {
    if (isSkip(thrown)) return;
    const earlier = earlierFileOf(thrown, originOf());
    const { failureCount } = results;
    if (!earlier && isTesting()) failRunningTest(thrown);
    if (earlier || results.failureCount === failureCount) results.error(thrown, earlier);
  };
  runner.unhandled = (reason, promise) => {
    if (!isSkip(reason) && !toleratesRejections()) results.error(reason, earlierFileOf(reason, originOf(promise)));
  };
}
